package dev.shredmesh.gossip.turbine;

import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.MerkleHasher;
import dev.shredmesh.wire.shred.MerkleTree;
import dev.shredmesh.wire.shred.ShredView;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Passes verified shreds on to this node's children. Each slot and index goes out once, however often it comes, so that
 * a replayed shred is not multiplied. One thread owns it.
 */
public final class Retransmitter {
    static final int REMEMBERED_SLOTS = 128;

    private final Identity identity;
    private final LeaderSchedule leaders;
    private final Output output;
    private final EnumCounters<Fate> fates;
    private final SlotMarks[] marks = new SlotMarks[REMEMBERED_SLOTS];
    private final UnsafeBuffer copy = new UnsafeBuffer(ByteBuffer.allocateDirect(ShredView.MAX_LENGTH));
    private final Consumer<Endpoint> sendCopy = this::sendCopy;
    private final MerkleTree proof = new MerkleTree();
    private final MerkleHasher hasher = new MerkleHasher();
    private byte[] signedRoot = {};
    private byte[] signature = {};
    private int length;
    private int children;

    /** The bytes are off the heap, and stay as they are until the flush. */
    public interface Output {
        void add(Endpoint child, DirectBuffer shred, int length);

        void flush();
    }

    private enum Fate {
        PASSED_ON,
        NO_CHILD,
        REPEAT,
        TOO_OLD,
        UNKNOWN_LEADER
    }

    private static final class SlotMarks {
        final BitSet seen = new BitSet(2 * ShredView.INDEX_LIMIT);
        long slot = -1;
    }

    public Retransmitter(Identity identity, LeaderSchedule leaders, Output output, Metrics metrics) {
        this.identity = identity;
        this.leaders = leaders;
        this.output = output;
        fates = metrics.counters(
                "sof_turbine_shreds_total",
                "Turbine shreds by what became of them, while this node may have children.",
                "fate",
                Fate.class);
        Arrays.setAll(marks, unused -> new SlotMarks());
    }

    public void onShred(ShredView shred, TurbineTree tree) {
        fates.increment(retransmit(shred, tree));
    }

    /** The cluster has started over, so slots may come again. */
    public void forget() {
        for (SlotMarks slot : marks) {
            slot.slot = -1;
        }
    }

    private Fate retransmit(ShredView shred, TurbineTree tree) {
        Pubkey leader = leaders.leaderOf(shred.slot());
        if (leader == null) {
            return Fate.UNKNOWN_LEADER;
        }
        SlotMarks slot = marks[Math.floorMod(shred.slot(), REMEMBERED_SLOTS)];
        if (shred.slot() > slot.slot) {
            slot.slot = shred.slot();
            slot.seen.clear();
        } else if (shred.slot() < slot.slot) {
            return Fate.TOO_OLD;
        }
        int bit = 2 * shred.index() + (shred.isData() ? 0 : 1);
        if (slot.seen.get(bit)) {
            return Fate.REPEAT;
        }
        slot.seen.set(bit);

        copyAndSign(shred);
        children = 0;
        tree.childrenOf(shred, leader, sendCopy);
        output.flush();
        return children > 0 ? Fate.PASSED_ON : Fate.NO_CHILD;
    }

    /** A block's last set has room for the retransmitter's signature of its root, which staked children check. */
    private void copyAndSign(ShredView shred) {
        length = shred.length();
        copy.putBytes(0, shred.buffer(), shred.offset(), length);
        if (shred.variant().isResigned()) {
            proof.resetTo(shred, hasher);
            if (!Arrays.equals(proof.root(), signedRoot)) {
                signedRoot = proof.root().clone();
                signature = identity.sign(signedRoot, 0, signedRoot.length);
            }
            copy.putBytes(length - signature.length, signature);
        }
    }

    private void sendCopy(Endpoint child) {
        children++;
        output.add(child, copy, length);
    }
}
