package dev.shredmesh.forkgraph.batch;

/** Takes what a block holds, on the deshredder's thread. */
public interface BatchListener {
    void onBatch(Batch batch);

    void onRetraction(Retraction retraction);
}
