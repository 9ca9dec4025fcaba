package dev.shredmesh.forkgraph.graph;

/** Takes the graph's events, on its thread. They are immutable, and may be kept. */
public interface ForkListener {
    void onSlotStatus(SlotStatus status);

    void onReorg(Reorg reorg);
}
