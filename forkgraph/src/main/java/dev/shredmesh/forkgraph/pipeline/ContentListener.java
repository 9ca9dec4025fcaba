package dev.shredmesh.forkgraph.pipeline;

import dev.shredmesh.forkgraph.batch.BatchListener;
import dev.shredmesh.forkgraph.plugin.BlockEnd;
import dev.shredmesh.forkgraph.plugin.SlotStart;

/** Takes what each block holds, between its start and its end. */
public interface ContentListener extends BatchListener {
    void onSlotStart(SlotStart start);

    void onBlockEnd(BlockEnd end);
}
