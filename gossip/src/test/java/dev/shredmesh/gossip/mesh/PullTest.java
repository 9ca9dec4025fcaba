package dev.shredmesh.gossip.mesh;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.gossip.mesh.TestMesh.Node;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PullTest {
    private final TestMesh net = new TestMesh();
    private final SyntheticBlock block = new SyntheticChain(ChainShape.of(1, 10)).next();
    private final List<byte[]> data = block.dataShreds();
    private final Node home = net.node(setup -> setup.isStreaming = false);
    private int misses;

    @Test
    void listedShredsComeOnceEachEvenFromAPrivateFeedAndAreNotStreamedOn() {
        Node edge = holding(data, setup -> {});
        Node puller = net.node().subscribeTo(edge);
        net.node().subscribeTo(puller);
        puller.mesh.pullIndices(block.slot(), new int[] {3, 40, 319}, () -> misses++, puller.now());
        net.run(200);

        assertThat(puller.delivered).containsExactly(data.get(3), data.get(40), data.get(319));
        assertThat(puller.metrics.value("sof_shred_admitted_total", "origin", "repair"))
                .isEqualTo(3);
        assertThat(puller.sent(Kind.SHRED)).isEmpty();
        assertThat(misses).isZero();
    }

    @Test
    void aRangeStopsAtTheLimitOfItems() {
        Node edge = holding(data, setup -> {});
        home.mesh.pullRange(block.slot(), 10, () -> misses++, home.now());
        net.run(200);

        assertThat(home.delivered).containsExactlyElementsOf(data.subList(10, 266));
        assertThat(served(edge, PullOutcome.TRUNCATED)).isOne();
        assertThat(misses).isZero();
    }

    @Test
    void whatOneUpstreamLacksIsAskedOfTheNextAndOnlyWhatAllLackIsAMiss() {
        Node first = holding(data.subList(0, 2), setup -> {});
        holding(data.subList(1, 3), setup -> {});
        pull(0, 1, 2);
        assertThat(home.delivered).hasSize(3);
        assertThat(home.mesh.status().pulled()).isEqualTo(3);
        assertThat(misses).isZero();

        pull(5);
        home.mesh.pullRange(block.slot() + 1, 0, () -> misses++, home.now());
        net.run(10);

        assertThat(misses).isEqualTo(2);
        assertThat(first.mesh.status().cacheHitRatio()).isBetween(0.2, 0.4);
    }

    @Test
    void aSpentBudgetIsAnsweredBusyAndUnderPressureItBuysATenth() {
        Node edge = holding(data, setup -> setup.pullBytesPerSec = 8 * 20 * PullRequest.ITEM_BYTES);
        pull(IntStream.range(0, 30).toArray());
        assertThat(home.delivered).hasSize(20);
        assertThat(home.metrics.value("sof_mesh_pulls_sent_total", "outcome", "busy"))
                .isOne();
        assertThat(misses).isOne();

        net.run(1000);
        edge.isUnderPressure = true;
        pull(IntStream.range(100, 130).toArray());
        assertThat(home.delivered).hasSize(22);
    }

    @Test
    void aFullQueueIsAnsweredBusyAndWhatTimesOutIsCancelledBeforeItIsServed() {
        Node edge = holding(data, setup -> {});
        edge.isPaused = true;
        for (int i = 0; i <= ShredPullServer.MAX_QUEUED_PER_PEER; i++) {
            home.mesh.pullIndices(block.slot(), new int[] {i}, () -> misses++, home.now());
        }
        net.run(10);
        assertThat(served(edge, PullOutcome.BUSY)).isOne();

        net.run(100);
        edge.isPaused = false;
        net.run(100);

        assertThat(served(edge, PullOutcome.CANCELLED)).isEqualTo(ShredPullServer.MAX_QUEUED_PER_PEER);
        assertThat(misses).isEqualTo(ShredPullServer.MAX_QUEUED_PER_PEER + 1);
        assertThat(edge.sent(Kind.PULLED_SHRED)).isEmpty();
    }

    @Test
    void aPullWhoseCancelIsLostTimesOutAtTheServer() {
        Node edge = holding(data, setup -> {});
        home.tamper = datagram -> TestMesh.is(Kind.CANCEL, datagram) ? null : datagram;
        edge.isPaused = true;
        pull(1);
        edge.isPaused = false;
        net.run(10);

        assertThat(served(edge, PullOutcome.TIMED_OUT)).isOne();
        assertThat(edge.sent(Kind.PULLED_SHRED)).isEmpty();
    }

    @Test
    void aRequestBeyondTheLimitsIsAnsweredAndNotServed() {
        Node edge = holding(data, setup -> {});
        pull(IntStream.range(0, 257).toArray());
        pull(4, 4);

        assertThat(served(edge, PullOutcome.INVALID)).isEqualTo(2);
        assertThat(home.delivered).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "4096,256,311040,true,256",
        "4097,256,311040,false,256",
        "0,1,1215,false,1",
        "1,257,311040,false,256",
        "1,256,311041,false,256",
        "9,256,2431,true,2",
        "9,256,-1,false,0"
    })
    void spanItemsAndBytesEachHaveALimit(int span, int items, int bytes, boolean isWithin, int itemLimit) {
        PullRequest request = new PullRequest(1, 1, 0, span, List.of(), items, bytes, 100);
        assertThat(request.isWithinLimits()).isEqualTo(isWithin);
        assertThat(request.itemLimit()).isEqualTo(itemLimit);
    }

    private Node holding(List<byte[]> shreds, Consumer<TestMesh.Setup> change) {
        Node edge = net.node(change);
        edge.feed(shreds, Origin.FEED, arrival -> arrival.restricted(true));
        home.subscribeTo(edge);
        return edge;
    }

    private void pull(int... indices) {
        home.mesh.pullIndices(block.slot(), indices, () -> misses++, home.now());
        net.run(200);
    }

    private static long served(Node node, PullOutcome outcome) {
        return node.metrics.value("sof_mesh_pulls_served_total", "outcome", Metrics.labelOf(outcome));
    }
}
