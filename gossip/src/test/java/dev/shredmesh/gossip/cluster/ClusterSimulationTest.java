package dev.shredmesh.gossip.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.fixture.SimulatedNetwork;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClusterSimulationTest {
    private static final long MS = 1_000_000;

    private SimulatedNetwork network = new SimulatedNetwork(1);
    private Set<InetSocketAddress> island = Set.of();

    @Test
    void aHundredNodesConvergeFromOneEntrypointAndHealAfterAPartition() {
        convergeAndHeal(1);
    }

    @Tag("slow")
    @ParameterizedTest
    @ValueSource(longs = {2, 3, 4})
    void theyDoSoWithOtherSeeds(long seed) {
        convergeAndHeal(seed);
    }

    @Test
    void deadEntrypointsDoNotKeepANodeFromTheLiveOne() {
        SimulatedNode live = new SimulatedNode(network, 0).join();
        InetSocketAddress dead = SimulatedNetwork.address(98, 1);
        SimulatedNode joiner = new SimulatedNode(network, 1).join(dead, live.address, SimulatedNetwork.address(99, 1));
        assertThat(secondsUntilEachKnowsAll(List.of(live, joiner))).isLessThanOrEqualTo(4);
        assertThat(joiner.node.view().unmetEntrypoints()).hasSize(2).contains(dead);
    }

    @Test
    void anEntrypointThatComesUpLateIsFoundAndMayBeListedAsItsOwn() {
        InetSocketAddress entrypoint = SimulatedNetwork.address(0, SimulatedNode.GOSSIP_PORT);
        SimulatedNode early = new SimulatedNode(network, 1).join(entrypoint);
        network.run(Duration.ofMinutes(2));
        SimulatedNode late = new SimulatedNode(network, 0).join(entrypoint);
        assertThat(secondsUntilEachKnowsAll(List.of(early, late))).isLessThanOrEqualTo(10);
        assertThat(late.node.view().unmetEntrypoints()).isEmpty();
    }

    @Test
    void aClusterOutlivesItsEntrypointAndItsFirstProofs() {
        List<SimulatedNode> nodes = start(4);
        secondsUntilEachKnowsAll(nodes);
        nodes.get(0).kill();
        network.run(Duration.ofMinutes(25));
        assertThat(nodes.subList(1, 4)).allMatch(node -> node.peerKeys().size() == 2);
    }

    @ParameterizedTest
    @ValueSource(longs = {-3_600_000, 3_600_000})
    void aNodeComesBackOnceItsClockIsRightAgain(long errorMs) {
        List<SimulatedNode> nodes = start(3);
        secondsUntilEachKnowsAll(nodes);
        nodes.get(1).clockErrorMs = errorMs;
        network.run(Duration.ofSeconds(30));
        assertThat(nodes.get(0).peerKeys()).containsExactly(nodes.get(2).key());
        nodes.get(1).clockErrorMs = 0;
        assertThat(secondsUntilEachKnowsAll(nodes)).isLessThanOrEqualTo(10);
        assertThat(nodes.get(1).alarms).isEmpty();
    }

    private void convergeAndHeal(long seed) {
        network = new SimulatedNetwork(seed);
        network.links((from, to, length) ->
                island.contains(from) != island.contains(to) || network.random().nextInt(100) < 2
                        ? SimulatedNetwork.LOST
                        : network.random().nextLong(5 * MS, 100 * MS));
        List<SimulatedNode> nodes = start(100);
        int converged = secondsUntilEachKnowsAll(nodes);
        for (int second = 0; second < 20; second++) {
            network.run(Duration.ofSeconds(1));
            assertThat(nodes.stream().map(node -> node.peerKeys().size()).distinct())
                    .containsOnly(99);
        }

        island = nodes.subList(60, 100).stream().map(node -> node.address).collect(Collectors.toSet());
        network.run(Duration.ofSeconds(30));
        assertThat(nodes).allMatch(node -> node.peerKeys().size() == (island.contains(node.address) ? 39 : 59));
        island = Set.of();
        int healed = secondsUntilEachKnowsAll(nodes);
        System.out.printf("Seed %d: converged in %d s, healed in %d s%n", seed, converged, healed);
        // Of 9,900 pings some are lost, and each loss costs a sweep.
        assertThat(converged).isLessThanOrEqualTo(20);
        assertThat(healed).isLessThanOrEqualTo(15);
        assertThat(nodes).allMatch(node -> node.alarms.isEmpty() && node.count(Drop.MALFORMED) == 0);
    }

    private List<SimulatedNode> start(int count) {
        List<SimulatedNode> nodes = new ArrayList<>(List.of(new SimulatedNode(network, 0).join()));
        for (int host = 1; host < count; host++) {
            nodes.add(new SimulatedNode(network, host).join(nodes.get(0).address));
        }
        return nodes;
    }

    private int secondsUntilEachKnowsAll(List<SimulatedNode> nodes) {
        int seconds = 0;
        for (; !nodes.stream().allMatch(node -> node.peerKeys().size() == nodes.size() - 1); seconds++) {
            assertThat(seconds).as("simulated seconds without convergence").isLessThan(60);
            network.run(Duration.ofSeconds(1));
        }
        return seconds;
    }
}
