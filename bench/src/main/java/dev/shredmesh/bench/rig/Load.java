package dev.shredmesh.bench.rig;

import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.shred.SignedSet;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import org.agrona.concurrent.UnsafeBuffer;

/** The shreds of a synthetic chain, off the heap, in the order of sending: set by set, each set shuffled. */
public final class Load {
    private static final int STRIDE = 1232;
    private static final int PER_CHUNK = 1 << 16;

    private final List<UnsafeBuffer> chunks = new ArrayList<>();
    private final ShredView view = new ShredView();
    private final SyntheticChain chain;
    private final long firstSlot;
    private final int setsPerSlot;
    private final int slots;
    private final int[] positions;
    private long entryBatches;
    private long transactions;

    /** At least this many shreds, in whole slots. About 1.2 KB each. */
    public Load(long seed, int setsPerSlot, int shreds) {
        this(ChainShape.of(seed, setsPerSlot).withoutForks(), shreds);
    }

    private Load(ChainShape shape, int shreds) {
        this.setsPerSlot = shape.setsPerSlot();
        int perSlot = setsPerSlot * ShredView.SHREDS_PER_SET;
        this.chain = new SyntheticChain(shape);
        this.firstSlot = shape.firstSlot();
        this.slots = (shreds + perSlot - 1) / perSlot;
        this.positions = new int[slots * perSlot];
        Random random = new Random(shape.seed());
        int position = 0;
        for (int i = 0; i < slots; i++) {
            SyntheticBlock block = chain.next();
            entryBatches += block.entryBatches().size();
            transactions += block.signatures().size();
            for (SignedSet set : block.sets()) {
                List<byte[]> shuffled = new ArrayList<>(set.shreds());
                Collections.shuffle(shuffled, random);
                for (byte[] shred : shuffled) {
                    store(shred, position++);
                }
            }
        }
    }

    /** For this many seconds at this rate, in slots of 200 ms. */
    public static Load of(int shredsPerSecond, double seconds) {
        return of(shredsPerSecond, seconds, ChainShape.DEFAULT_FIRST_SLOT);
    }

    /** As above, from this slot. All such loads have the same leaders, so one node can take one after another. */
    public static Load of(int shredsPerSecond, double seconds, long firstSlot) {
        int setsPerSlot =
                Math.max(4, Math.min(ChainShape.MAX_SETS_PER_SLOT, shredsPerSecond / 5 / ShredView.SHREDS_PER_SET));
        return new Load(
                ChainShape.of(1, setsPerSlot).withoutForks().from(firstSlot), (int) (shredsPerSecond * seconds));
    }

    public int size() {
        return positions.length;
    }

    public int slots() {
        return slots;
    }

    /** The slot after the last. */
    public long endSlot() {
        return firstSlot + slots;
    }

    public long entryBatches() {
        return entryBatches;
    }

    public long transactions() {
        return transactions;
    }

    public LeaderSchedule leaders() {
        return chain;
    }

    /** A file for {@code SOF_LEADER_SCHEDULE}. */
    public Path writeLeaders(Path directory) throws IOException {
        return writeLeaders(directory, slots);
    }

    /** As above, for later loads too. */
    public Path writeLeaders(Path directory, int slotCount) throws IOException {
        return Files.write(
                directory.resolve("leaders"),
                LongStream.range(firstSlot, firstSlot + slotCount)
                        .mapToObj(slot -> slot + " " + chain.leaderOf(slot))
                        .toList());
    }

    /** The view is reused. */
    public ShredView shred(int position) {
        return view.wrap(chunks.get(position / PER_CHUNK), position % PER_CHUNK * STRIDE);
    }

    /** Where the shred with this slot, index and type is sent, or -1 if it is not of this load. */
    public int positionOf(ShredView shred) {
        long slot = shred.slot() - firstSlot;
        boolean isOurs =
                slot >= 0 && slot < slots && shred.index() >= 0 && shred.index() < setsPerSlot * ShredView.DATA_PER_SET;
        return isOurs ? positions[idOf(shred)] : -1;
    }

    private void store(byte[] shred, int position) {
        if (position % PER_CHUNK == 0) {
            chunks.add(new UnsafeBuffer(ByteBuffer.allocateDirect(Math.min(PER_CHUNK, size() - position) * STRIDE)));
        }
        chunks.get(position / PER_CHUNK).putBytes(position % PER_CHUNK * STRIDE, shred);
        positions[idOf(ShredView.of(shred))] = position;
    }

    private int idOf(ShredView shred) {
        int set = (int) (shred.slot() - firstSlot) * setsPerSlot + shred.index() / ShredView.DATA_PER_SET;
        return set * ShredView.SHREDS_PER_SET + shred.leaf();
    }
}
