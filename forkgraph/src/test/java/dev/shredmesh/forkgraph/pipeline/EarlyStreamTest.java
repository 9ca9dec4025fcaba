package dev.shredmesh.forkgraph.pipeline;

import static dev.shredmesh.forkgraph.fixture.Blocks.PARENT;
import static dev.shredmesh.forkgraph.fixture.Blocks.SLOT;
import static dev.shredmesh.forkgraph.fixture.Blocks.block;
import static dev.shredmesh.forkgraph.fixture.Blocks.blockAt;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.forkgraph.batch.EarlyRetraction;
import dev.shredmesh.forkgraph.batch.EarlyRetraction.Cause;
import dev.shredmesh.forkgraph.fixture.Admitted;
import dev.shredmesh.forkgraph.plugin.Gap;
import dev.shredmesh.wire.entry.EntryCursor;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.synthetic.Markers;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

/** {@link Audit} checks that each batch's early transactions are its own, in order and once. */
class EarlyStreamTest {
    private static final List<byte[]> PARTS = IntStream.range(0, 5)
            .mapToObj(seed -> SyntheticChain.of(seed, 1).next().entryBatches().get(0))
            .toList();
    private static final byte[] TICK = Markers.finalTick();
    private static final byte[] ONE_SET = PARTS.get(0);
    private static final byte[] THREE_SETS = join(0, 1, 2);
    private static final byte[] SAME_START = join(0, 1, 3);

    /** Versions of one block: two that part inside a batch, one that parts at its start, and two that are malformed. */
    private static final List<List<AdmittedShred>> VERSIONS = List.of(
            block(ONE_SET, THREE_SETS, join(4), TICK),
            block(ONE_SET, SAME_START, TICK),
            block(join(3, 4), spoiled(join(1, 2), 40), TICK),
            block(ONE_SET, Arrays.copyOf(THREE_SETS, 50_000), ONE_SET));

    private static final List<AdmittedShred> UPDATED =
            blockAt(SLOT + 4, join(1, 2), ONE_SET, Markers.updateParent(PARENT), THREE_SETS, TICK);

    private final Audit audit = new Audit();

    @Property(tries = 60)
    void inAnyOrderWhatIsNotRetractedEqualsTheWholeBatches(@ForAll long seed) {
        Random random = new Random(seed);
        List<AdmittedShred> shreds = new ArrayList<>(UPDATED);
        VERSIONS.stream().filter(version -> random.nextBoolean()).forEach(shreds::addAll);
        List<AdmittedShred> order =
                random.nextBoolean() ? Admitted.shuffled(shreds, seed) : nearlyInOrder(shreds, random);

        Audit fresh = new Audit().feed(order).feed(shreds);

        int retracted = fresh.retractions.stream()
                .mapToInt(EarlyRetraction::transactions)
                .sum();
        int whole = fresh.transactionsBySlot.values().stream()
                .mapToInt(Integer::intValue)
                .sum();
        assertThat(fresh.open).isEmpty();
        assertThat(fresh.early - retracted).isEqualTo(whole).isGreaterThanOrEqualTo(count(THREE_SETS));
    }

    @Property(tries = 20)
    void whateverIsLostNothingStaysOpenForEver(@ForAll long seed) {
        Random random = new Random(seed);
        Audit fresh = new Audit()
                .feed(VERSIONS.stream()
                        .flatMap(List::stream)
                        .filter(shred -> random.nextInt(40) > 0)
                        .toList());

        fresh.feed(blockAt(SLOT + 4, TICK))
                .pass(Pipeline.Limits.DEFAULT.patience().plusSeconds(1));

        assertThat(fresh.open).isEmpty();
        assertThat(fresh.ends).anyMatch(end -> end.slot() == SLOT);
    }

    @Test
    void eachTransactionGoesOutWithTheShredThatHoldsItsLastByte() {
        List<Integer> ends = new ArrayList<>();
        for (EntryCursor entries = cursor(THREE_SETS); entries.nextTransaction(); ) {
            ends.add(entries.transaction().offset() + entries.transaction().length());
        }
        int bytes = 0;

        for (AdmittedShred shred : block(THREE_SETS, TICK).subList(0, 96)) {
            audit.feed(List.of(shred));
            int come = bytes += shred.shred().payloadLength();
            assertThat(audit.early)
                    .isEqualTo(ends.stream().filter(end -> end <= come).count());
        }

        assertThat(audit.early).isEqualTo(count(THREE_SETS));
    }

    @Test
    void aSecondContinuationOfABatchGoesOutApartOnceItIsWhole() {
        List<AdmittedShred> first = VERSIONS.get(0);
        List<AdmittedShred> second = VERSIONS.get(1);
        assertThat(second.get(32).root()).isEqualTo(first.get(32).root());

        audit.feed(first.subList(0, 100)).feed(second.subList(0, 127));
        assertThat(audit.open).hasSize(1);
        audit.feed(second).feed(first);

        assertThat(audit.retractions).isEmpty();
        assertThat(audit.early).isEqualTo(count(ONE_SET) + count(THREE_SETS) + count(SAME_START) + count(join(4)));
    }

    @Test
    void theStartOfABatchIsNotGuessed() {
        List<AdmittedShred> shreds = block(ONE_SET, THREE_SETS, TICK);

        audit.feed(shreds.subList(32, 70));
        assertThat(audit.early).isZero();
        audit.feed(shreds.subList(31, 32));
        assertThat(audit.open.values()).singleElement().matches(open -> open.startIndex() == 32);
    }

    @Test
    void aMalformedBatchIsRetractedAtOnceAndIsAGapWhenWhole() {
        List<AdmittedShred> shreds = block(spoiled(THREE_SETS, 10), TICK);

        audit.feed(shreds.subList(0, 31));
        assertThat(audit.retractions).containsExactly(new EarlyRetraction(1, SLOT, 0, 10, Cause.UNDECODABLE));
        audit.feed(shreds);
        assertThat(audit.early).isEqualTo(10);
        assertThat(audit.gaps).containsExactly(new Gap(Gap.Cause.UNDECODABLE, 1, SLOT, SLOT));
    }

    @Test
    void anUpdateParentRetractsTheOpenBatchesBeforeIt() {
        audit.feed(UPDATED.subList(0, 40)).feed(UPDATED.subList(95, 128)).feed(UPDATED);

        assertThat(audit.retractions).extracting(EarlyRetraction::cause).containsExactly(Cause.VOID);
        assertThat(audit.transactionsBySlot).containsEntry(SLOT + 4, count(THREE_SETS));
        assertThat(audit.gaps).isEmpty();
    }

    @Test
    void aBatchThatLosesItsRoomIsRetracted() {
        List<AdmittedShred> waiting = block(ONE_SET);
        audit.feed(waiting.subList(0, 16));
        AdmittedShred stray = Admitted.of(waiting.get(1).shred().toBytes());
        for (int i = 1; i <= 1024; i++) {
            ((UnsafeBuffer) stray.shred().buffer()).putLong(65, SLOT + i, LITTLE_ENDIAN);
            audit.pipeline.onShred(stray);
        }
        audit.feed(waiting);

        assertThat(audit.retractions).extracting(EarlyRetraction::cause).containsExactly(Cause.INCOMPLETE);
        assertThat(audit.open).isEmpty();
        assertThat(audit.gaps).containsExactly(new Gap(Gap.Cause.SHREDS_LOST, 1, SLOT, SLOT));
    }

    private static List<AdmittedShred> nearlyInOrder(List<AdmittedShred> shreds, Random random) {
        List<AdmittedShred> order = new ArrayList<>();
        shreds.forEach(shred -> order.add(Math.max(0, order.size() - random.nextInt(40)), shred));
        return order;
    }

    private static byte[] join(int... parts) {
        ByteBuffer out = ByteBuffer.allocate(1 << 17).order(LITTLE_ENDIAN).putLong(0);
        for (int part : parts) {
            byte[] batch = PARTS.get(part);
            out.put(batch, Long.BYTES, batch.length - Long.BYTES);
        }
        // The count is the same for any parts, so that batches with the same first parts have the same first set.
        int entries = Arrays.stream(parts)
                .map(part -> cursor(PARTS.get(part)).entryCount())
                .sum();
        for (; entries < 25 * parts.length; entries++) {
            out.put(TICK, Long.BYTES, TICK.length - Long.BYTES);
        }
        return Arrays.copyOf(out.putLong(0, entries).array(), out.position());
    }

    /** With this transaction in a format that nobody knows. */
    private static byte[] spoiled(byte[] batch, int transaction) {
        EntryCursor entries = cursor(batch);
        IntStream.rangeClosed(0, transaction).forEach(i -> entries.nextTransaction());
        byte[] copy = batch.clone();
        copy[entries.transaction().offset()] = (byte) 0xF0;
        return copy;
    }

    private static int count(byte[] batch) {
        return cursor(batch).countTransactions();
    }

    private static EntryCursor cursor(byte[] batch) {
        return new EntryCursor().wrap(new UnsafeBuffer(batch), 0, batch.length);
    }
}
