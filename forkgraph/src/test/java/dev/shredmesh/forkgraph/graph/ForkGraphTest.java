package dev.shredmesh.forkgraph.graph;

import static dev.shredmesh.forkgraph.graph.Observer.bare;
import static dev.shredmesh.forkgraph.graph.Observer.claiming;
import static dev.shredmesh.forkgraph.graph.Observer.ref;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.shredmesh.forkgraph.batch.Deshredder;
import dev.shredmesh.forkgraph.batch.WholeBlock;
import dev.shredmesh.forkgraph.fixture.Admitted;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.fixture.DevnetBlock;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.shred.Shredder;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class ForkGraphTest {
    private static final ForkSettings SHALLOW = new ForkSettings(256, 3, 6);

    private final Observer node = new Observer(SHALLOW);

    @Test
    void withoutFootersDepthInSlotsConfirmsAndThenFinalizes() {
        node.addRun(100, 102);
        assertThat(node.slotsThatReached(Status.CONFIRMED)).containsExactly(99L);
        node.add(bare(106, 102));

        assertThat(node.slotsThatReached(Status.CONFIRMED)).containsExactly(99L, 100L, 101L, 102L);
        assertThat(node.statusesOf(100))
                .extracting(SlotStatus::status, SlotStatus::evidence, SlotStatus::witnessSlot)
                .containsExactly(
                        tuple(Status.PROCESSED, Evidence.SHREDS, 100L),
                        tuple(Status.CONFIRMED, Evidence.DEPTH, 106L),
                        tuple(Status.FINALIZED, Evidence.DEPTH, 106L));
    }

    @Test
    void aClaimCountsOnlyOnceAnotherLeaderHasBuiltOnItAndDepthDoesNotStandIn() {
        Observer node = new Observer(new ForkSettings(256, 1, 1));
        LongStream.range(100, 104).forEach(slot -> node.add(claiming(slot, slot - 1, slot - 2)));
        assertThat(node.statuses).extracting(SlotStatus::status).containsOnly(Status.PROCESSED);

        node.add(claiming(104, 103, 102));

        assertThat(node.slotsThatReached(Status.FINALIZED)).containsExactly(98L, 99L, 100L, 101L);
        assertThat(node.statusesOf(101))
                .last()
                .returns(Evidence.FOOTER, SlotStatus::evidence)
                .returns(103L, SlotStatus::witnessSlot);
    }

    @Test
    void oneLeaderNeverFinalizesItsOwnClaims() {
        Observer node = new Observer(SHALLOW, slot -> TestKeys.cheapSigner(1).pubkey());
        LongStream.range(100, 120).forEach(slot -> node.add(claiming(slot, slot - 1, slot - 2)));

        assertThat(node.statuses).hasSize(20).extracting(SlotStatus::status).containsOnly(Status.PROCESSED);
    }

    @Test
    void aClaimThatTheNextLeaderBuildsAroundOrThatDeniesItsOwnAncestryIsNotAccepted() {
        node.add(new WholeBlock(ref(102), ref(101), true, null));
        node.add(claiming(103, 102, 102));
        node.add(new WholeBlock(ref(107), ref(102), true, ref(103)));
        node.add(new WholeBlock(ref(108), ref(107), true, null));

        assertThat(node.slotsThatReached(Status.FINALIZED)).isEmpty();
        assertThat(node.metrics.value("sof_fork_contradictions_total")).isEqualTo(1);
    }

    @Test
    void theRealDevnetFooterFinalizesItsSlotOnceTheNextLeaderBuilds() {
        Deshredder deshredder = Deshredder.outline(node.graph, node.metrics);
        Shredder shredder =
                new Shredder(TestKeys.cheapSigner(1), 1, DevnetBlock.SLOT, DevnetBlock.SLOT - 1, new byte[32]);
        Admitted.data(shredder.shred(DevnetBlock.header(), 0, false)).forEach(deshredder::onShred);
        Admitted.data(shredder.shred(DevnetBlock.footer(), 0, false)).forEach(deshredder::onShred);
        Admitted.data(shredder.shred(DevnetBlock.finalTick(), 0, true)).forEach(deshredder::onShred);
        node.graph.settle();
        assertThat(node.slotsThatReached(Status.FINALIZED)).isEmpty();

        node.add(new WholeBlock(
                ref(DevnetBlock.SLOT + 1),
                new BlockRef(DevnetBlock.SLOT, node.graph.tip().id()),
                true,
                null));

        assertThat(node.slotsThatReached(Status.FINALIZED)).containsExactly(519_635_457L);
    }

    @Test
    void aReorgNamesTheAncestorAndBothBranchesAndFinalityOrphansTheLoser() {
        node.addRun(100, 103);
        node.addPart(104, 103);
        node.add(bare(105, 101));

        assertThat(node.reorgs)
                .containsExactly(new Reorg(block(101), List.of(block(102), block(103)), List.of(block(105))));
        assertThat(node.slotsThatReached(Status.ORPHANED)).isEmpty();
        node.addRun(106, 111);
        assertThat(node.slotsThatReached(Status.ORPHANED)).containsExactly(102L, 103L, 104L);
        assertThat(node.statusesOf(104)).singleElement().returns(null, event -> event.block()
                .id());
    }

    @Test
    void aMissingSlotIsNoReorgUntilItProvesToBeOne() {
        node.addRun(100, 102);
        node.add(bare(104, 103));
        assertThat(node.reorgs).isEmpty();

        node.add(bare(103, 101));

        assertThat(node.reorgs)
                .containsExactly(new Reorg(block(101), List.of(block(102)), List.of(block(103), block(104))));
    }

    @Test
    void ofTwoVersionsOfASlotTheOneThatIsBuiltOnIsFinalized() {
        node.addRun(100, 101);
        node.add(new WholeBlock(ref(101, 1), ref(100), false, null));
        node.add(new WholeBlock(ref(102), ref(101, 1), false, null));
        node.addRun(103, 108);

        assertThat(node.statusesOf(101))
                .extracting(event -> event.block().id(), SlotStatus::status)
                .contains(
                        tuple(ref(101).id(), Status.ORPHANED), tuple(ref(101, 1).id(), Status.FINALIZED));
    }

    @Test
    void aBlockThatNeverBecomesWholeDelaysFinalityAndDoesNotStopIt() {
        node.addRun(100, 103);
        node.addPart(104, 103);
        node.graph.onParent(104, ref(102), true);
        node.graph.onParent(104, ref(103), false);
        node.addRun(105, 120);
        assertThat(node.slotsThatReached(Status.FINALIZED)).contains(104L).doesNotContain(102L);

        node.addRun(121, 104 + ForkGraph.PATIENCE_SLOTS + 4);

        assertThat(node.slotsThatReached(Status.FINALIZED)).contains(100L, 101L, 102L);
        assertThat(node.slotsThatReached(Status.ORPHANED)).containsExactly(103L);
    }

    @Test
    void aDeepRivalBranchDoesNotUndoFinality() {
        node.addRun(100, 110);
        node.add(bare(111, 101));
        node.addRun(112, 125);

        assertThat(node.slotsThatReached(Status.FINALIZED)).last().isEqualTo(104L);
        assertThat(node.graph.tip()).isEqualTo(block(110));
    }

    @Test
    void afterOneLeaderHasFinalizedADeadForkTheGraphFindsTheClusterAgain() {
        node.addRun(100, 103);
        node.add(bare(104, 102));
        node.addRun(105, 108);
        node.add(bare(109, 103));
        assertThat(node.slotsThatReached(Status.ORPHANED)).contains(104L, 108L);

        node.add(bare(110, 108));
        node.addRun(111, 300);

        assertThat(node.graph.tip()).isEqualTo(block(300));
        assertThat(node.slotsThatReached(Status.ORPHANED)).last().isEqualTo(240L);
        assertThat(node.slotsThatReached(Status.FINALIZED)).contains(241L).endsWith(294L);
        assertThat(node.metrics.value("sof_fork_restarts_total")).isEqualTo(1);
    }

    @Test
    void oneLeadersFutureSlotsMoveNeitherTheWindowNorFinality() {
        node.addRun(100, 112);
        List<SlotStatus> before = List.copyOf(node.statuses);

        node.add(bare(112 + 200, 112));
        node.add(bare(112 + 200_000, 200_111));
        assertThat(node.statuses).isEqualTo(before);
        node.addRun(113, 114);

        assertThat(node.graph.tip()).isEqualTo(block(114));
        assertThat(node.metrics.value("sof_fork_refused_blocks_total")).isEqualTo(1);
    }

    @Test
    void theWindowIsBoundedAndAnEvictedSlotDoesNotComeBack() {
        node.addRun(1000, 2000);
        node.add(bare(1500, 1499));

        assertThat(node.graph.slotCount()).isEqualTo(SHALLOW.windowSlots());
        assertThat(node.statusesOf(1500)).hasSize(3);
    }

    @Test
    void afterAQuietMinuteTheGraphFollowsALowerChain() {
        node.addRun(5000, 5020);
        node.nowNs += Frontier.LAPSE_NS + 1;
        node.addRun(100, 101);

        assertThat(node.graph.tip()).isEqualTo(block(101));
    }

    private static Block block(long slot) {
        return new Block(slot, ref(slot).id());
    }
}
