package dev.shredmesh.gossip.mesh;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.gossip.mesh.TestMesh.Node;
import dev.shredmesh.wire.shred.Origin;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** The settings and the cluster change under a running mesh. */
class ChangeTest {
    private final TestMesh net = new TestMesh();
    private final Node first = net.node();
    private final Node second = net.node();

    @Test
    void aNewAllowlistHoldsForSessionsThatAreOpen() {
        Node edge = net.node(setup -> setup.allowlist = Set.of(first.key));
        first.subscribeTo(edge);
        second.subscribeTo(edge);
        List<byte[]> before = feedPrivately(edge);

        edge.reload(setup -> setup.allowlist = Set.of(second.key));
        List<byte[]> after = feedPrivately(edge);

        assertThat(first.delivered).containsExactlyElementsOf(before);
        assertThat(second.delivered).containsExactlyElementsOf(after);
        assertThat(edge.sent(Kind.WELCOME)).hasSize(2);
    }

    @Test
    void aNewFanoutSeatsAndUnseatsAndTheSubscriberThatStaysGetsEachShredOnce() {
        Node edge = net.node(setup -> setup.fanout = 1);
        first.subscribeTo(edge);
        second.subscribeTo(edge);
        List<byte[]> all = new ArrayList<>(net.lead(1, 10, edge));

        edge.reload(setup -> setup.fanout = 2);
        List<byte[]> shared = net.lead(1, 10, edge);
        edge.reload(setup -> setup.fanout = 1);
        all.addAll(shared);
        all.addAll(net.lead(1, 10, edge));

        assertThat(first.delivered).containsExactlyElementsOf(all);
        assertThat(second.delivered).containsExactlyElementsOf(shared);
        assertThat(second.flow()).isEqualTo(Flow.FANOUT_FULL);
        assertThat(edge.sent(Kind.SHRED)).hasSize(4 * 64);
    }

    @Test
    void newBudgetsHoldForStreamAndPull() {
        Node edge = net.node(setup -> {
            setup.sendsPerPeerPerSec = 2;
            setup.sendsPerSec = 2;
            setup.pullBytesPerSec = 0;
        });
        first.subscribeTo(edge);
        long slot = net.chain.next().slot() + 1;
        net.lead(1, 10, edge);
        assertThat(first.delivered).hasSize(1);

        edge.reload(setup -> {
            setup.sendsPerPeerPerSec = 30_000;
            setup.sendsPerSec = 30_000;
            setup.pullBytesPerSec = 12_000_000;
        });
        first.mesh.pullRange(slot, 0, () -> {}, first.now());
        net.run(200);
        net.lead(1, 10, edge);

        assertThat(first.delivered).hasSize(32 + 64);
    }

    @Test
    void anUpstreamThatSeemedToForgeIsHeardAgainOnceTheClusterHasChanged() {
        first.discover(second);
        second.tamper = datagram -> {
            datagram[Header.LENGTH] ^= (byte) (TestMesh.is(Kind.SHRED, datagram) ? 1 : 0);
            return datagram;
        };
        net.lead(1, 1000, second);
        second.tamper = datagram -> datagram;
        net.run(20_000);
        assertThat(first.upstreams()).isEmpty();

        first.mesh.forgetCluster(first.now());
        net.run(3000);

        assertThat(net.lead(1, 10, second)).containsExactlyElementsOf(first.delivered);
    }

    private List<byte[]> feedPrivately(Node edge) {
        List<byte[]> shreds = net.chain.next().shreds();
        edge.feed(shreds, Origin.FEED, arrival -> arrival.confidential(true));
        net.run(10);
        return shreds;
    }
}
