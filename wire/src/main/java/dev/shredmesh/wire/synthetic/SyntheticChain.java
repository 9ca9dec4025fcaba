package dev.shredmesh.wire.synthetic;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.shred.Shredder;
import dev.shredmesh.wire.shred.SignedSet;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An endless chain with a block in every slot, made one block at a time and the same for the same shape. Shreds are
 * validly signed and block ids are right. Transaction signatures, entry hashes and BLS signatures are not valid.
 *
 * <p>A block of four or more sets is Alpenglow's: Header, entry batches, a Footer that claims the grandparent, and the
 * final tick. A smaller one holds entry batches alone. One thread makes blocks; any may ask for leaders.
 */
public final class SyntheticChain implements LeaderSchedule {
    public static final int SHRED_VERSION = 1;
    public static final int SLOTS_PER_LEADER = 4;

    private static final int LEADERS = 5;
    private static final int PROGRAMS = 8;
    private static final int FRAMING_SETS = 3;
    private static final int SLOTS_PER_FORK = 32;
    private static final int LAST_TICK = ShredView.REFERENCE_TICK_MASK;

    private final ChainShape shape;
    private final SplittableRandom random;
    private final List<Identity> leaders = new ArrayList<>();
    private final List<Pubkey> programs = new ArrayList<>();
    private final EntryWriter entries;
    private final long firstForkSlot;
    private final int orphansPerFork;
    private Tip tip;
    private Tip survivingTip;
    private long nextSlot;

    /** What a child needs of its parent. */
    private record Tip(
            BlockRef block, BlockId lastRoot, @Nullable BlockRef parent) {}

    public SyntheticChain(ChainShape shape) {
        this.shape = shape;
        random = new SplittableRandom(shape.seed());
        for (int i = 0; i < LEADERS; i++) {
            leaders.add(Identity.fromSeed(random32()));
        }
        for (int i = 0; i < PROGRAMS; i++) {
            programs.add(Pubkey.of(random32()));
        }
        entries = new EntryWriter(random, programs);
        nextSlot = shape.firstSlot();
        firstForkSlot = (nextSlot / SLOTS_PER_LEADER + 2 + random.nextInt(2)) * SLOTS_PER_LEADER;
        orphansPerFork = 1 + random.nextInt(2);
        BlockId before = BlockId.of(random32());
        tip = new Tip(new BlockRef(nextSlot - 1, before), before, null);
        survivingTip = tip;
    }

    /** From slot 1000, with forks. */
    public static SyntheticChain of(long seed, int setsPerSlot) {
        return new SyntheticChain(ChainShape.of(seed, setsPerSlot));
    }

    public ChainShape shape() {
        return shape;
    }

    @Override
    public Pubkey leaderOf(long slot) {
        return signerOf(slot).pubkey();
    }

    /** The leader's key pair, with which a test can sign a second version of a block. */
    public Identity signerOf(long slot) {
        return leaders.get(Math.floorMod(slot / SLOTS_PER_LEADER, LEADERS));
    }

    /** Each transaction has one of these as its last static account key. */
    public List<Pubkey> programs() {
        return List.copyOf(programs);
    }

    /** Writes the leaders of the chain's first slots, as {@code solana leader-schedule} prints them. */
    public void writeSchedule(Path file, long slots) throws IOException {
        Map<Pubkey, String> names = new HashMap<>();
        try (Writer out = Files.newBufferedWriter(file, US_ASCII)) {
            for (long slot = shape.firstSlot(); slot < shape.firstSlot() + slots; slot++) {
                String leader = names.computeIfAbsent(leaderOf(slot), Pubkey::toString);
                out.write(String.format(Locale.ROOT, "  %-15d %-44s\n", slot, leader));
            }
        }
    }

    /** The blocks of the next slots, all held in memory: about 110 KB a set. */
    public List<SyntheticBlock> next(int slots) {
        return Stream.generate(this::next).limit(slots).toList();
    }

    public SyntheticBlock next() {
        long slot = nextSlot++;
        boolean isOrphaned = isOrphaned(slot);
        Tip parent = isOrphaned ? tip : survivingTip;
        long parentSlot = parent.block.slot();
        Shredder shredder = new Shredder(signerOf(slot), SHRED_VERSION, slot, parentSlot, parent.lastRoot.toBytes());
        List<SignedSet> sets = new ArrayList<>();
        List<byte[]> batches = new ArrayList<>();
        List<byte[]> signatures = new ArrayList<>();
        BlockId id;
        if (shape.setsPerSlot() > FRAMING_SETS) {
            sets.addAll(shredder.shred(Markers.header(parent.block), 0, false));
            addEntries(shredder, shape.setsPerSlot() - 2, sets, batches, signatures);
            sets.addAll(shredder.shred(Markers.footer(parent.parent), LAST_TICK, false));
            batches.add(Markers.finalTick());
            sets.addAll(shredder.shred(Markers.finalTick(), LAST_TICK, true));
            id = BlockId.ofSets(sets.stream().map(SignedSet::root).toList(), parentSlot, parent.block.id());
        } else {
            addEntries(shredder, shape.setsPerSlot(), sets, batches, signatures);
            id = BlockId.of(shredder.lastRoot());
        }
        tip = new Tip(new BlockRef(slot, id), BlockId.of(shredder.lastRoot()), parent.block);
        survivingTip = isOrphaned ? survivingTip : tip;
        return new SyntheticBlock(slot, id, parentSlot, isOrphaned, sets, batches, signatures);
    }

    /** Adds batches of one or two sets, as on mainnet, until the block has this many sets. */
    private void addEntries(
            Shredder shredder, int untilSets, List<SignedSet> sets, List<byte[]> batches, List<byte[]> signatures) {
        while (sets.size() < untilSets) {
            int count = Math.min(1 + random.nextInt(2), untilSets - sets.size());
            boolean isLast = sets.size() + count == shape.setsPerSlot();
            int lastCapacity = isLast ? Shredder.LAST_SET_CAPACITY : Shredder.SET_CAPACITY;
            byte[] batch = entries.batch((count - 1) * Shredder.SET_CAPACITY + lastCapacity, signatures);
            batches.add(batch);
            sets.addAll(shredder.shred(batch, (sets.size() + count) * LAST_TICK / shape.setsPerSlot(), isLast));
        }
    }

    private boolean isOrphaned(long slot) {
        long slotsToFork = Math.floorMod(firstForkSlot - slot, (long) SLOTS_PER_FORK);
        return shape.hasForks() && slotsToFork >= 1 && slotsToFork <= orphansPerFork;
    }

    private byte[] random32() {
        byte[] bytes = new byte[32];
        random.nextBytes(bytes);
        return bytes;
    }
}
