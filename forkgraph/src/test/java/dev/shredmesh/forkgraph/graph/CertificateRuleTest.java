package dev.shredmesh.forkgraph.graph;

import static dev.shredmesh.forkgraph.graph.Observer.claiming;
import static dev.shredmesh.forkgraph.graph.Observer.ref;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.shredmesh.forkgraph.batch.WholeBlock;
import dev.shredmesh.forkgraph.certificate.Certificate;
import dev.shredmesh.forkgraph.certificate.Verdict;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.synthetic.Markers;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class CertificateRuleTest implements Certifier, BlockExchange {
    private static final LeaderSchedule ONE_LEADER =
            slot -> TestKeys.cheapSigner(1).pubkey();

    private final List<Consumer<Verdict>> awaited = new ArrayList<>();
    private final List<BlockRef> wanted = new ArrayList<>();
    private Observer node = observe(Observer.FIVE_LEADERS);

    @Test
    void aCertificateThatHoldsFinalizesAtOnceThoughItsCarrierIsNotWhole() {
        node.add(new WholeBlock(ref(100), ref(99), true, null));
        node.add(new WholeBlock(ref(101), ref(100), true, null));
        footer(102, ref(101));
        assertThat(node.slotsThatReached(Status.FINALIZED)).isEmpty();

        rule(Verdict.HELD_FAST);

        assertThat(node.statuses)
                .filteredOn(event -> event.status() == Status.FINALIZED)
                .extracting(SlotStatus::slot, SlotStatus::evidence, SlotStatus::witnessSlot)
                .containsExactly(
                        tuple(99L, Evidence.CERTIFICATE, 102L),
                        tuple(100L, Evidence.CERTIFICATE, 102L),
                        tuple(101L, Evidence.CERTIFICATE, 102L));
    }

    @Test
    void aForgedCertificateFinalizesNothingWhoeverBuildsOnIt() {
        LongStream.range(100, 112).forEach(this::addCertifying);

        rule(Verdict.FORGED);
        node.add(new WholeBlock(ref(112), ref(111), true, null));

        assertThat(node.statuses).extracting(SlotStatus::status).containsOnly(Status.PROCESSED);
    }

    @ParameterizedTest
    @EnumSource(names = {"UNCHECKED", "INCONCLUSIVE"})
    void aCertificateThatCannotBeJudgedIsLeftToTwoLeaders(Verdict verdict) {
        LongStream.range(100, 106).forEach(this::addCertifying);
        assertThat(node.slotsThatReached(Status.FINALIZED)).isEmpty();

        rule(verdict);

        assertThat(node.slotsThatReached(Status.FINALIZED)).containsExactly(99L, 100L, 101L, 102L);
        assertThat(node.statusesOf(102)).last().returns(Evidence.FOOTER, SlotStatus::evidence);
    }

    @Test
    void theOnlyLeaderNeedsNoSecondUnlessItForges() {
        node = observe(ONE_LEADER);
        addCertifying(100);
        rule(Verdict.UNCHECKED);
        addCertifying(101);
        rule(Verdict.FORGED);

        assertThat(node.slotsThatReached(Status.FINALIZED)).containsExactly(99L);
    }

    @Test
    void aLeaderIsNotAloneInAShortScheduleOrWithAnotherInSight() {
        assertThat(new SoleLeader(slot -> slot < 32 ? ONE_LEADER.leaderOf(slot) : null))
                .accepts(0, 31)
                .rejects(32);
        assertThat(new SoleLeader(slot -> slot < 31 ? ONE_LEADER.leaderOf(slot) : null))
                .rejects(0);
        assertThat(new SoleLeader(slot -> TestKeys.cheapSigner(slot / 1000).pubkey()))
                .rejects(0, 1500);
    }

    @Test
    void theCertifiedVersionIsWantedAndItsRivalOrphaned() {
        node.add(new WholeBlock(ref(100), ref(99), true, null));
        node.add(new WholeBlock(ref(101, 1), ref(100), true, null));
        footer(102, ref(101));

        rule(Verdict.HELD_SLOW);
        assertThat(wanted).containsExactly(ref(101));
        assertThat(node.slotsThatReached(Status.ORPHANED)).containsExactly(101L);

        node.add(new WholeBlock(ref(101), ref(100), true, null));
        assertThat(node.statusesOf(100)).last().returns(Evidence.CERTIFICATE, SlotStatus::evidence);
    }

    @Test
    void aWholeBlockWithNoIdIsWantedOnlyIfItHasARival() {
        for (long slot : new long[] {100, 101}) {
            node.addPart(slot, slot - 1);
            node.graph.onUnnamedBlock(slot);
        }
        node.graph.onRivalVersion(101);
        footer(102, ref(100));
        footer(103, ref(101));

        rule(Verdict.HELD_FAST);

        assertThat(node.slotsThatReached(Status.FINALIZED)).contains(100L, 101L);
        assertThat(wanted).containsExactly(ref(101));
    }

    @Test
    void noProofPassesDownToAParentThatIsOnlyPresumed() {
        node.add(new WholeBlock(ref(100), ref(99), true, null));
        node.addPart(101, 100);
        footer(102, ref(101));
        rule(Verdict.HELD_FAST);

        LongStream.range(103, 140).forEach(slot -> node.addPart(slot, slot - 1));

        assertThat(node.statusesOf(100))
                .last()
                .returns(Status.FINALIZED, SlotStatus::status)
                .returns(Evidence.FOOTER, SlotStatus::evidence);
    }

    @Test
    void aSlotCausesFourChecksAtMostAndIsNotBelievedBeyondThem() {
        LongStream.range(0, 9).forEach(i -> footer(103, ref(102)));
        node.add(claiming(103, 102, 102));
        node.add(new WholeBlock(ref(104), ref(103), true, null));
        assertThat(awaited).hasSize(4);

        rule(Verdict.UNCHECKED);

        assertThat(node.slotsThatReached(Status.FINALIZED)).isEmpty();
        assertThat(node.metrics.value("sof_fork_dropped_certificates_total")).isEqualTo(5);
    }

    @Test
    void afterANewGenesisLowSlotsAreFollowedAtOnceAndOldVerdictsCountForNothing() {
        LongStream.range(100, 120).forEach(this::addCertifying);

        node.graph.startOver();
        node.add(new WholeBlock(ref(5), ref(4), true, null));
        rule(Verdict.HELD_FAST);
        addCertifying(6);
        rule(Verdict.HELD_FAST);

        assertThat(node.graph.tip().slot()).isEqualTo(6);
        assertThat(node.slotsThatReached(Status.FINALIZED)).containsExactly(4L, 5L);
        assertThat(node.reorgs).isEmpty();
    }

    @Override
    public boolean submit(Certificate certificate, long carrierSlot, Consumer<Verdict> onVerdict) {
        return awaited.add(onVerdict);
    }

    @Override
    public void deliver() {}

    @Override
    public void onWanted(BlockRef block) {
        wanted.add(block);
    }

    private Observer observe(LeaderSchedule leaders) {
        return new Observer(ForkSettings.DEFAULT, leaders, new Surroundings(this, this, new SoleLeader(leaders)));
    }

    /** A whole block whose footer certifies its parent. */
    private void addCertifying(long slot) {
        footer(slot, ref(slot - 1));
        node.add(claiming(slot, slot - 1, slot - 1));
    }

    private void footer(long slot, BlockRef certified) {
        byte[] footer = Markers.footer(certified);
        node.addPart(slot, slot - 1);
        node.graph.onFooter(slot, 1, new UnsafeBuffer(footer), 0, footer.length);
        node.graph.settle();
    }

    private void rule(Verdict verdict) {
        awaited.forEach(next -> next.accept(verdict));
        awaited.clear();
        node.graph.settle();
    }
}
