package dev.shredmesh.repair.client;

import static dev.shredmesh.wire.shred.ShredView.DATA_PER_SET;

import dev.shredmesh.repair.codec.BlockReply;
import dev.shredmesh.repair.codec.Query;
import dev.shredmesh.repair.codec.RequestKind;
import dev.shredmesh.ringcache.ShredCache;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.net.DatagramHandler;
import dev.shredmesh.wire.shred.MerkleTree;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * What one block still lacks, and which request would fill it next: first the number of its sets, then each set's root,
 * and then the shreds that the cache lacks under that root. So what a rival version shares with it is not fetched.
 */
final class BlockGaps implements Errand {
    final BlockRef block;
    final DatagramHandler admission;
    final Patience patience = new Patience();
    /** Until then repair by slot may still bring it. */
    long dueNs;

    private final ShredCache.Reader cache;
    private final List<Part> parts = new ArrayList<>();
    private boolean isCountAsked;
    private boolean hasBegun;

    private static final class Part {
        final SetGaps gaps;
        byte @Nullable [] root;
        boolean isRootAsked;

        Part(int firstIndex) {
            gaps = new SetGaps(firstIndex, 0);
        }
    }

    BlockGaps(BlockRef block, ShredCache.Reader cache, DatagramHandler admission, long dueNs) {
        this.admission = admission;
        this.block = block;
        this.cache = cache;
        this.dueNs = dueNs;
    }

    boolean hasBegun() {
        return hasBegun;
    }

    /** Looks at what has been admitted. True once that is the whole block. */
    boolean refresh(long nowNs) {
        boolean isComplete = !parts.isEmpty();
        for (Part part : parts) {
            if (part.root != null
                    && !part.gaps.isComplete()
                    && part.gaps.seeAll(cache.seen(block.slot(), part.gaps.firstIndex, part.root))) {
                patience.onProgress(nowNs, true);
            }
            isComplete &= part.gaps.isComplete();
        }
        return isComplete;
    }

    /** The next request, or null. Each fruitless round starts at another set, so that a hopeless one blocks no other. */
    @Nullable
    Query next() {
        if (parts.isEmpty()) {
            return isCountAsked ? null : Query.setCount(block);
        }
        for (int i = 0; i < parts.size(); i++) {
            Part part = parts.get((i + patience.misses()) % parts.size());
            if (part.root == null && !part.isRootAsked) {
                return Query.setRoot(block, part.gaps.firstIndex);
            }
            if (part.root != null && part.gaps.wanted() > 0) {
                return Query.shred(block, part.gaps.nextIndex());
            }
        }
        return null;
    }

    /** False if the reply does not prove what was asked. */
    boolean takeProof(Query query, DirectBuffer buffer, int offset, int length, long nowNs) {
        if (query.kind() == RequestKind.PARENT_AND_FEC_SET_COUNT) {
            int count = BlockReply.provenSetCount(block.id(), buffer, offset, length);
            if (count == 0) {
                return false;
            }
            while (parts.size() < count) {
                parts.add(new Part(parts.size() * DATA_PER_SET));
            }
        } else {
            int set = query.index() / DATA_PER_SET;
            byte[] root = BlockReply.provenRoot(block.id(), parts.size(), set, buffer, offset, length);
            if (root == null) {
                return false;
            }
            parts.get(set).root = root;
        }
        patience.onProgress(nowNs, true);
        return true;
    }

    /** Whether the block's set of this index has that root. */
    boolean hasRoot(int index, byte[] root) {
        return Arrays.equals(partOf(index).root, Arrays.copyOf(root, MerkleTree.NODE_LENGTH));
    }

    /** Whether a request that was answered has brought what it was for. */
    boolean hasGained(Query query, long nowNs) {
        return !query.kind().isForShreds()
                || refresh(nowNs)
                || partOf(query.index()).gaps.has(query.index());
    }

    @Override
    public void onAsked(Query query) {
        hasBegun = true;
        patience.onAsked();
        mark(query, true);
    }

    @Override
    public void release(Query query) {
        patience.onReleased();
        mark(query, false);
    }

    private void mark(Query query, boolean isAsked) {
        if (query.kind() == RequestKind.PARENT_AND_FEC_SET_COUNT) {
            isCountAsked = isAsked;
        } else if (query.kind() == RequestKind.FEC_SET_ROOT) {
            partOf(query.index()).isRootAsked = isAsked;
        } else if (isAsked) {
            partOf(query.index()).gaps.ask(query.index());
        } else {
            partOf(query.index()).gaps.release(query.index());
        }
    }

    private Part partOf(int index) {
        return parts.get(index / DATA_PER_SET);
    }
}
