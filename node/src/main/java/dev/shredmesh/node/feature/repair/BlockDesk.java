package dev.shredmesh.node.feature.repair;

import dev.shredmesh.forkgraph.graph.BlockExchange;
import dev.shredmesh.repair.block.HeldBlocks;
import dev.shredmesh.repair.client.WantedBlocks;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.entry.BlockTree;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Passes the fork graph's word on blocks to whichever sides of repair run. It is set up before any agent starts. */
final class BlockDesk implements BlockExchange {
    private @Nullable HeldBlocks held;
    private @Nullable WantedBlocks wanted;

    /** Trees are kept from the first call on. */
    HeldBlocks held() {
        if (held == null) {
            held = new HeldBlocks();
        }
        return held;
    }

    void sendWantsTo(WantedBlocks client) {
        wanted = client;
    }

    @Override
    public void onHeld(BlockRef block, BlockRef parent, List<byte[]> setRoots) {
        if (held != null) {
            held.add(block.slot(), new BlockTree(setRoots, parent));
        }
    }

    @Override
    public void onWanted(BlockRef block) {
        if (wanted != null) {
            wanted.want(block);
        }
    }
}
