package dev.shredmesh.forkgraph.batch;

import static dev.shredmesh.forkgraph.fixture.Blocks.PARENT;
import static dev.shredmesh.forkgraph.fixture.Blocks.SLOT;
import static dev.shredmesh.forkgraph.fixture.Blocks.block;
import static dev.shredmesh.forkgraph.fixture.Blocks.blockAt;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.forkgraph.fixture.Admitted;
import dev.shredmesh.wire.entry.BatchKind;
import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.entry.Marker;
import dev.shredmesh.wire.fixture.DevnetBlock;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Shredder;
import dev.shredmesh.wire.synthetic.Markers;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class DeshredderTest {
    private static final byte[] ENTRIES =
            SyntheticChain.of(1, 1).next().entryBatches().get(0);
    private static final byte[] OTHER_ENTRIES =
            SyntheticChain.of(2, 1).next().entryBatches().get(0);
    private static final byte[] TWO_SETS = Arrays.copyOf(ENTRIES, 40_000);
    private static final byte[] TICK = Markers.finalTick();

    private final Metrics metrics = new Metrics();
    private final List<byte[]> batches = new ArrayList<>();
    private final List<Marker> markers = new ArrayList<>();
    private final List<Retraction> retractions = new ArrayList<>();
    private final List<WholeBlock> blocks = new ArrayList<>();
    private final Deshredder deshredder = Deshredder.of(
            new BatchListener() {
                @Override
                public void onBatch(Batch batch) {
                    if (batch.kind() == BatchKind.MARKER) {
                        markers.add(batch.marker());
                    } else {
                        batches.add(batch.toBytes());
                    }
                }

                @Override
                public void onRetraction(Retraction retraction) {
                    retractions.add(retraction);
                }
            },
            into(blocks),
            metrics);

    @Property(tries = 20)
    void anyOrderWithRepeatsGivesEachBatchAndBlockOnce(@ForAll long seed) {
        List<SyntheticBlock> chain =
                SyntheticChain.of(seed, 1 + Math.floorMod(seed, 7)).next(2);
        List<AdmittedShred> shreds = Admitted.all(
                chain.stream().flatMap(block -> block.shreds().stream()).toList());
        DeshredderTest fresh = new DeshredderTest();

        fresh.feed(Admitted.shuffled(
                Stream.concat(shreds.stream(), shreds.stream()).toList(), seed));

        assertThat(fresh.batches)
                .containsExactlyInAnyOrderElementsOf(chain.stream()
                        .flatMap(block -> block.entryBatches().stream())
                        .toList());
        assertThat(fresh.blocks)
                .extracting(block -> block.block().id())
                .containsExactlyInAnyOrder(chain.get(0).id(), chain.get(1).id());
    }

    @Test
    void aBatchWaitsForTheShredThatEndsTheOneBeforeAndForNothingElse() {
        List<AdmittedShred> shreds = block(OTHER_ENTRIES, TWO_SETS, TICK);

        feed(shreds.subList(32, 96));
        feed(shreds.subList(1, 31));
        assertThat(batches).isEmpty();
        feed(shreds.subList(31, 32));
        assertThat(batches).containsExactly(TWO_SETS);
        feed(shreds);
        assertThat(batches).containsExactly(TWO_SETS, OTHER_ENTRIES, TICK);
    }

    @Property(tries = 20)
    void twoVersionsOfABlockAreBothEmittedAndNeverMixed(@ForAll long seed) {
        byte[] sameStart = TWO_SETS.clone();
        sameStart[39_999] = 1;
        List<AdmittedShred> shreds = new ArrayList<>(block(TWO_SETS, TICK));
        shreds.addAll(block(sameStart, TICK));
        shreds.addAll(block(OTHER_ENTRIES, ENTRIES, TICK));
        DeshredderTest fresh = new DeshredderTest();

        fresh.feed(Admitted.shuffled(shreds, seed));

        assertThat(fresh.batches)
                .containsExactlyInAnyOrder(TWO_SETS, sameStart, OTHER_ENTRIES, ENTRIES, TICK, TICK, TICK);
        assertThat(fresh.blocks).hasSize(3).doesNotHaveDuplicates();
    }

    @Test
    void theBoundaryOfOneVersionDoesNotStartABatchOfAnother() {
        feed(block(OTHER_ENTRIES, TICK).subList(0, 32));
        feed(block(TWO_SETS, TICK).subList(32, 64));

        assertThat(batches).containsExactly(OTHER_ENTRIES);
        assertThat(metrics.value("sof_stream_dropped_batches_total")).isZero();
        assertThat(metrics.value("sof_stream_broken_links_total")).isEqualTo(1);
    }

    @Test
    void aBatchThatDoesNotParseIsCountedAndCostsOnlyItself() {
        feed(block(Arrays.copyOf(ENTRIES, 500), Arrays.copyOf(Markers.footer(PARENT), 60), OTHER_ENTRIES));

        assertThat(batches).containsExactly(OTHER_ENTRIES);
        assertThat(metrics.value("sof_stream_dropped_batches_total", "reason", "malformed"))
                .isEqualTo(2);
        assertThat(blocks).hasSize(1);
    }

    @Test
    void emptyBatchesAndUnknownMarkersArePassedOn() {
        byte[] unknown = Markers.header(PARENT);
        unknown[10] = 42;

        feed(block(new byte[0], new byte[8], unknown, ENTRIES));

        assertThat(batches).containsExactly(new byte[0], new byte[8], ENTRIES);
        assertThat(markers).containsExactly(new Marker.Unknown(1, 42));
        assertThat(metrics.value("sof_stream_unknown_markers_total")).isEqualTo(1);
        assertThat(blocks).hasSize(1);
    }

    @Test
    void eightZeroBytesAfterAHeaderAbandonTheBlock() {
        feed(block(Markers.header(PARENT), ENTRIES, new byte[8]));

        assertThat(blocks).isEmpty();
        assertThat(metrics.value("sof_stream_abandoned_blocks_total")).isEqualTo(1);
    }

    @Test
    void anUpdateParentRetractsWhatWasEmittedAndWithholdsWhatWasNot() {
        BlockRef newParent = new BlockRef(SLOT - 3, new BlockId(2, 2, 2, 2));
        List<AdmittedShred> shreds =
                block(Markers.header(PARENT), ENTRIES, OTHER_ENTRIES, Markers.updateParent(newParent), TICK);

        feed(shreds.subList(0, 64));
        feed(shreds.subList(65, 160));
        feed(shreds);

        assertThat(retractions).containsExactly(new Retraction(SLOT, 96, newParent));
        assertThat(batches).containsExactly(ENTRIES, TICK);
        List<byte[]> roots = IntStream.range(0, 5)
                .mapToObj(set -> shreds.get(set * 32).root())
                .toList();
        BlockRef block = new BlockRef(SLOT, BlockId.ofSets(roots, newParent.slot(), newParent.id()));
        assertThat(blocks).containsExactly(new WholeBlock(block, newParent, false, null));
    }

    @Test
    void aMarkerOutOfPlaceChangesNothing() {
        BlockRef later = new BlockRef(SLOT, PARENT.id());
        feed(block(Markers.header(PARENT), Markers.header(PARENT), Markers.updateParent(later), TICK));
        feed(blockAt(SLOT + 1, Markers.header(PARENT), Markers.updateParent(PARENT), TICK));

        assertThat(retractions).isEmpty();
        assertThat(metrics.value("sof_stream_dropped_batches_total", "reason", "misplaced_marker"))
                .isEqualTo(4);
        assertThat(blocks).extracting(block -> block.parent().slot()).containsExactly(SLOT - 1, SLOT);
    }

    @Test
    void theOutlineFindsTheSameBlocksInTheBytesThatItAsksFor() {
        List<WholeBlock> outlined = new ArrayList<>();
        Deshredder outline = Deshredder.outline(into(outlined), new Metrics());
        List<AdmittedShred> shreds = new ArrayList<>(blockAt(
                DevnetBlock.SLOT, DevnetBlock.header(), TWO_SETS, DevnetBlock.footer(), DevnetBlock.finalTick()));
        shreds.addAll(block(ENTRIES, TWO_SETS));

        for (AdmittedShred shred : Admitted.shuffled(shreds, 1)) {
            deshredder.onShred(shred);
            shred.shred().wrap(new UnsafeBuffer(shred.shred().toBytes(), 0, Deshredder.bytesReadInOutline(shred)), 0);
            outline.onShred(shred);
        }

        assertThat(outlined).isEqualTo(blocks).hasSize(2).anySatisfy(block -> assertThat(block.claim())
                .isNotNull());
    }

    @Test
    void aBatchThatWaitsTooLongOrIsTooLargeIsCountedAndLaterOnesFlow() {
        List<AdmittedShred> waiting = block(ENTRIES);
        feed(waiting.subList(1, 32));
        for (int i = 1; i <= Deshredder.MAX_WAITING_SETS; i++) {
            AdmittedShred stray = Admitted.of(waiting.get(0).shred().toBytes());
            ((UnsafeBuffer) stray.shred().buffer()).putLong(65, SLOT + i, LITTLE_ENDIAN);
            deshredder.onShred(stray);
        }
        feed(waiting);
        feed(blockAt(9000, Arrays.copyOf(ENTRIES, BatchAssembler.MAX_SETS * Shredder.SET_CAPACITY + 1), TICK));

        assertThat(metrics.value("sof_stream_dropped_batches_total", "reason", "evicted"))
                .isEqualTo(1);
        assertThat(metrics.value("sof_stream_dropped_batches_total", "reason", "oversized"))
                .isEqualTo(1);
        assertThat(batches).containsExactly(TICK);
    }

    private void feed(List<AdmittedShred> shreds) {
        shreds.forEach(deshredder::onShred);
    }

    private static BlockListener into(List<WholeBlock> blocks) {
        return new BlockListener() {
            @Override
            public void onBlock(WholeBlock block) {
                blocks.add(block);
            }
        };
    }
}
