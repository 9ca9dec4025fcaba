package dev.shredmesh.gossip.mesh;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.gossip.mesh.TestMesh.Node;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each rule holds for the stream, and for pulls by a peer that takes no stream. */
class PrivateFeedTest {
    private final TestMesh net = new TestMesh();
    private final SyntheticBlock block = net.chain.next();
    private final List<byte[]> shreds = block.dataShreds().subList(0, 8);

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aStrangerGetsOnlyWhatAPublicSourceHasBroughtEvenWithGatingOff(boolean isStreaming) {
        Node friend = net.node(setup -> setup.isStreaming = isStreaming);
        Node stranger = net.node(setup -> setup.isStreaming = isStreaming);
        Node edge = edgeFor(friend);
        stranger.subscribeTo(edge);

        edge.feed(shreds, Origin.FEED, arrival -> arrival.confidential(true));
        assertThat(fetch(friend)).containsExactlyElementsOf(shreds);
        assertThat(fetch(stranger)).isEmpty();

        edge.feed(shreds.subList(2, 4), Origin.TURBINE, arrival -> {});
        assertThat(fetch(stranger)).containsExactlyElementsOf(shreds.subList(2, 4));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aSecondNodeOfTheOperatorDoesNotTakeTheFirstForAPublicSource(boolean isStreaming) {
        Node twin = net.node(setup -> setup.isStreaming = isStreaming);
        twin.mesh.inflow().beDiscreet();
        Node edge = edgeFor(twin);
        Node stranger = net.node().subscribeTo(twin);

        twin.feed(shreds.subList(0, 4), Origin.FEED, arrival -> arrival.confidential(true));
        edge.feed(shreds.subList(0, 7), Origin.FEED, arrival -> arrival.confidential(true));
        edge.feed(shreds.subList(7, 8), Origin.TURBINE, arrival -> {});

        assertThat(fetch(twin)).containsExactlyElementsOf(shreds);
        assertThat(fetch(stranger)).containsExactly(shreds.get(7));
    }

    private Node edgeFor(Node friend) {
        Node edge = net.node(setup -> {
            setup.isGating = false;
            setup.allowlist = Set.of(friend.key);
        });
        friend.subscribeTo(edge);
        return edge;
    }

    private List<byte[]> fetch(Node node) {
        net.run(10);
        node.mesh.pullRange(block.slot(), 0, () -> {}, node.now());
        net.run(200);
        return node.delivered;
    }
}
