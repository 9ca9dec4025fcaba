package dev.shredmesh.forkgraph.pipeline;

import static dev.shredmesh.forkgraph.fixture.Blocks.PARENT;
import static dev.shredmesh.forkgraph.fixture.Blocks.SLOT;
import static dev.shredmesh.forkgraph.fixture.Blocks.block;
import static dev.shredmesh.forkgraph.fixture.Blocks.blockAt;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.forkgraph.fixture.Admitted;
import dev.shredmesh.forkgraph.graph.Block;
import dev.shredmesh.forkgraph.graph.Status;
import dev.shredmesh.forkgraph.plugin.BlockEnd;
import dev.shredmesh.forkgraph.plugin.BlockEnd.Outcome;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.Markers;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class BlockEndsTest {
    private static final Duration SLOT_TIME = Duration.ofMillis(400);
    private static final Duration PAST_PATIENCE =
            Pipeline.Limits.DEFAULT.patience().plusSeconds(1);
    private static final SyntheticChain CHAIN =
            new SyntheticChain(ChainShape.of(1, 4).withoutForks());
    private static final List<SyntheticBlock> BLOCKS = CHAIN.next(84);
    private static final List<List<AdmittedShred>> SHREDS =
            BLOCKS.stream().map(block -> Admitted.all(block.dataShreds())).toList();
    private static final byte[] ENTRIES = BLOCKS.get(0).entryBatches().get(0);
    private static final byte[] TICK = Markers.finalTick();

    private final Audit audit = new Audit(CHAIN);

    /** Repair takes the newest slot first, and here so slowly that the oldest waits for longer than the patience. */
    @Test
    void afterABlackoutOf25SecondsEachFinalizedBlockEndsOnceWithAllItsTransactions() {
        live(0, 8);
        audit.feed(SHREDS.get(8).subList(0, 40)).pass(Duration.ofSeconds(25));
        live(71, 84);
        for (int i = 70; i > 8; i--) {
            audit.feed(SHREDS.get(i).subList(127, 128));
        }
        for (int i = 70; i >= 8; i--) {
            audit.feed(SHREDS.get(i)).pass(Duration.ofMillis(1500));
        }
        audit.pass(PAST_PATIENCE);

        List<Block> finalized = audit.blocksThatAre(Status.FINALIZED);
        assertThat(finalized.stream()
                        .filter(block -> !audit.blocksThatAre(Status.PROCESSED).contains(block)))
                .as("finality overtook repair")
                .hasSizeGreaterThan(50);
        assertThat(ends()).hasSize(BLOCKS.size()).allMatch(BlockEnd::isComplete);
        assertThat(audit.ends).extracting(BlockEnd::block).containsAll(finalized);
        assertThat(BLOCKS)
                .allMatch(block -> audit.transactionsAtEnd.get(block.slot())
                        == block.signatures().size());
        assertThat(audit.retractions).isEmpty();
    }

    @Test
    void aFinalizedBlockFromBeforeTheStartIsNotWaitedFor() {
        live(0, 12);

        assertThat(audit.ends)
                .filteredOn(end -> !end.isComplete())
                .extracting(BlockEnd::slot)
                .containsExactly(SLOT - 1);
    }

    @Test
    void aBlackoutOfAnyLengthGivesNothingUp() {
        live(0, 8);
        audit.feed(SHREDS.get(8).subList(0, 40)).pass(Duration.ofMinutes(3));
        live(20, 24);
        live(8, 9);

        assertThat(ends()).hasSize(13).allMatch(BlockEnd::isComplete);
    }

    @Test
    void aFinalizedBlockThatIsNotRepairedEndsAsIncompleteAndOnlyOnce() {
        live(0, 4);
        audit.feed(SHREDS.get(4).subList(0, 50));
        live(5, 8);
        live(9, 24);
        assertThat(ends()).allMatch(BlockEnd::isComplete);
        audit.pass(PAST_PATIENCE);

        List<BlockEnd> lost = List.of(incomplete(4), incomplete(8));
        assertThat(audit.blocksThatAre(Status.FINALIZED))
                .contains(lost.get(0).block(), lost.get(1).block());
        assertThat(ends()).filteredOn(end -> !end.isComplete()).containsExactlyInAnyOrderElementsOf(lost);
        assertThat(audit.open).isEmpty();
        live(0, 24);
        assertThat(ends()).hasSize(24);
    }

    @Test
    void aFeedThatAlwaysNeedsRepairDoesNotPutTheEndOff() {
        audit.feed(SHREDS.get(0).subList(0, 50));
        for (List<AdmittedShred> shreds : SHREDS.subList(1, 24)) {
            audit.feed(shreds.subList(1, 128)).pass(Duration.ofSeconds(4));
            audit.feed(shreds);
        }

        assertThat(ends()).filteredOn(end -> !end.isComplete()).containsExactly(incomplete(0));
    }

    @Test
    void aFinalizedBlockOfWhichAnotherVersionCameIsIncomplete() {
        live(0, 4);
        audit.feed(blockAt(SLOT + 4, ENTRIES));
        live(5, 24);
        audit.pass(PAST_PATIENCE);

        assertThat(audit.ends)
                .filteredOn(end -> end.slot() == SLOT + 4)
                .hasSize(2)
                .endsWith(incomplete(4));
    }

    @Test
    void aBlockWithABatchThatDoesNotParseIsNotCompleteUnlessThatBatchIsVoid() {
        byte[] cut = Arrays.copyOf(ENTRIES, 5000);
        audit.feed(block(cut, TICK)).feed(blockAt(SLOT + 4, cut, Markers.updateParent(PARENT), TICK));

        assertThat(audit.ends).extracting(BlockEnd::outcome).containsExactly(Outcome.UNDECODABLE, Outcome.COMPLETE);
    }

    @Test
    void aBlockThatItsLeaderGaveUpEndsSo() {
        audit.feed(block(Markers.header(PARENT), ENTRIES, new byte[8]));

        assertThat(audit.ends).containsExactly(new BlockEnd(new Block(SLOT, null), Outcome.ABANDONED));
    }

    @Test
    void aBlockWhoseParentIsInAnUnknownFormGetsNoIdButItsTransactionsFlow() {
        List<List<AdmittedShred>> blocks = List.of(
                block(withByte(Markers.header(PARENT), 8), ENTRIES, TICK),
                block(withByte(Markers.header(PARENT), 13), ENTRIES, TICK),
                block(Markers.header(PARENT), withByte(Markers.updateParent(PARENT), 13), ENTRIES, TICK));
        for (List<AdmittedShred> shreds : blocks) {
            Audit fresh = new Audit().feed(shreds);

            assertThat(fresh.ends).containsExactly(new BlockEnd(new Block(SLOT, null), Outcome.COMPLETE));
            assertThat(fresh.statuses).isEmpty();
            assertThat(fresh.early).isEqualTo(BLOCKS.get(0).signatures().size());
        }
    }

    @Test
    void aBlockWithNoIdIsTheOneThatIsFinalizedWhetherItComesBeforeThatOrAfter() {
        live(0, 4);
        audit.feed(unnamed(SLOT + 4));
        live(5, 8);
        live(9, 24);
        audit.feed(unnamed(SLOT + 8)).pass(PAST_PATIENCE);

        assertThat(audit.blocksThatAre(Status.FINALIZED))
                .contains(incomplete(4).block(), incomplete(8).block());
        assertThat(ends()).hasSize(24).allMatch(BlockEnd::isComplete);
    }

    @Test
    void aBlockWithNoIdDoesNotStandForItsRival() {
        live(0, 4);
        audit.feed(unnamed(SLOT + 4)).feed(SHREDS.get(4).subList(0, 10));
        live(5, 24);
        audit.pass(PAST_PATIENCE);

        assertThat(ends()).contains(incomplete(4));
    }

    @Test
    void aNewClusterEndsWhatIsOpenAndMayUseTheSameSlots() {
        live(0, 12);
        audit.feed(SHREDS.get(12).subList(0, 50));
        audit.pipeline.startOver();
        assertThat(audit.ends).endsWith(new BlockEnd(new Block(SLOT + 12, null), Outcome.INCOMPLETE));
        assertThat(audit.open).isEmpty();
        List<Block> finalized = audit.blocksThatAre(Status.FINALIZED);
        List.of(audit.started, audit.ends, audit.statuses).forEach(events -> events.clear());

        live(0, 12);

        assertThat(ends()).hasSize(12);
        assertThat(audit.blocksThatAre(Status.FINALIZED)).isNotEmpty().isEqualTo(finalized);
    }

    /** Without that of the chain's parent. */
    private List<BlockEnd> ends() {
        return audit.ends.stream().filter(end -> end.slot() >= SLOT).toList();
    }

    private void live(int from, int to) {
        SHREDS.subList(from, to).forEach(shreds -> audit.feed(shreds).pass(SLOT_TIME));
    }

    private static BlockEnd incomplete(int index) {
        return new BlockEnd(
                new Block(BLOCKS.get(index).slot(), BLOCKS.get(index).id()), Outcome.INCOMPLETE);
    }

    private static List<AdmittedShred> unnamed(long slot) {
        return blockAt(slot, withByte(Markers.header(PARENT), 13), ENTRIES, TICK);
    }

    /** Version 2, of the frame at 8 or of the body at 13. */
    private static byte[] withByte(byte[] marker, int at) {
        marker[at] = 2;
        return marker;
    }
}
