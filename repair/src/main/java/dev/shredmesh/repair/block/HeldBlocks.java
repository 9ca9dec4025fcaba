package dev.shredmesh.repair.block;

import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.entry.BlockTree;
import java.util.ArrayDeque;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The trees of the newest whole Alpenglow blocks, in under 4 MB. One thread adds them, and any may read. */
public final class HeldBlocks {
    static final int MAX_BLOCKS = 2048;
    static final int MAX_SETS = 65_536;

    private final Map<BlockRef, BlockTree> trees = new ConcurrentHashMap<>();
    private final Queue<BlockRef> oldestFirst = new ArrayDeque<>();
    private int sets;

    public void add(long slot, BlockTree tree) {
        BlockRef block = new BlockRef(slot, tree.id());
        if (trees.putIfAbsent(block, tree) != null) {
            return;
        }
        oldestFirst.add(block);
        sets += tree.setCount();
        while (oldestFirst.size() > MAX_BLOCKS || sets > MAX_SETS) {
            sets -= Objects.requireNonNull(trees.remove(oldestFirst.remove())).setCount();
        }
    }

    public @Nullable BlockTree find(BlockRef block) {
        return trees.get(block);
    }
}
