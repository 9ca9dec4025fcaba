package dev.shredmesh.forkgraph.graph;

import dev.shredmesh.wire.entry.BlockRef;
import java.util.List;

/** What repair by block id hears from the graph, on the graph's thread. Neither call may block. */
public interface BlockExchange {
    BlockExchange NONE = new BlockExchange() {};

    /** An Alpenglow block is whole. The roots of its FEC sets are valid during the call. */
    default void onHeld(BlockRef block, BlockRef parent, List<byte[]> setRoots) {}

    /** An Alpenglow block is final, and is not whole here. */
    default void onWanted(BlockRef block) {}
}
