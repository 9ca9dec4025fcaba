package dev.shredmesh.gossip.mesh;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.gossip.mesh.TestMesh.Node;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.IpLiteral;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class TraversalTest {
    private static final InetSocketAddress NOWHERE = SimulatedNetwork.address(999, 1);

    private final TestMesh net = new TestMesh();
    private final Node left = net.node();
    private final Node right = net.node();

    @Test
    void advertsTravelBothWaysWithTheSendersProvenKeyAndAddress() {
        RelayAdvert own = new RelayAdvert(left.key, NOWHERE, 12, true, 60);
        RelayAdvert vouched =
                new RelayAdvert(left.key, new InetSocketAddress(IpLiteral.parse("2001:db8::1"), 9), 0, false, 65_535);
        List<List<Object>> heard = new ArrayList<>();
        left.mesh.traversal().advertise(List.of(own));
        right.mesh.traversal().advertise(List.of(vouched));
        Stream.of(left, right).forEach(node -> node.mesh
                .traversal()
                .onAdvert((from, address, advert) -> heard.add(List.of(from, address, advert))));
        left.subscribeTo(right);

        assertThat(heard)
                .containsExactly(List.of(left.key, left.address, own), List.of(right.key, right.address, vouched));
    }

    @Test
    void anyNodeTellsWhereItSeesTheSocketAndSilenceFails() {
        CompletableFuture<InetSocketAddress> seen = new CompletableFuture<>();
        CompletableFuture<InetSocketAddress> unseen = new CompletableFuture<>();
        left.mesh.observe(right.address, seen, left.now());
        left.mesh.observe(NOWHERE, unseen, left.now());
        net.run(2500);

        assertThat(seen).isCompletedWithValue(left.address);
        assertThat(unseen).isCompletedExceptionally();
    }

    @Test
    void twoNodesBehindFilteringNatsSubscribeToEachOtherInPlaceOfADeadFixedAddress() {
        Set<List<InetSocketAddress>> holes = new HashSet<>();
        net.network.links((from, to, length) -> {
            holes.add(List.of(from, to));
            return holes.contains(List.of(to, from)) ? 1_000_000 : SimulatedNetwork.LOST;
        });
        List<Pubkey> unreachable = new ArrayList<>();
        left.mesh.traversal().onUnreachable((peer, isFixed) -> unreachable.add(peer));
        left.mesh.pin(right.key, NOWHERE, left.now());
        net.run(3500);
        assertThat(unreachable).containsExactly(right.key);

        CompletableFuture<Boolean> fromLeft = punch(left, right.key, right.address);
        net.run(350);
        CompletableFuture<Boolean> fromRight = punch(right, left.key, left.address);
        left.mesh.pin(right.key, NOWHERE, left.now());
        net.run(10_000);

        assertThat(List.of(fromLeft, fromRight))
                .allSatisfy(punch -> assertThat(punch).isCompletedWithValue(true));
        assertThat(net.lead(1, 10, right)).containsExactlyElementsOf(left.delivered);
    }

    @Test
    void aPunchThatFailsEndsAndLeavesNothingBehind() {
        CompletableFuture<Boolean> punch = punch(left, right.key, NOWHERE);
        net.run(10_000);

        assertThat(punch).isCompletedWithValue(false);
        assertThat(left.sent).hasSize(30);
        assertThat(left.mesh.status().upstreams()).isEmpty();
    }

    private static CompletableFuture<Boolean> punch(Node from, Pubkey key, InetSocketAddress address) {
        CompletableFuture<Boolean> result = new CompletableFuture<>();
        from.mesh.punch(key, address, result, from.now());
        return result;
    }
}
