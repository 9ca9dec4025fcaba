package dev.shredmesh.bench.mesh;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.gossip.mesh.Flow;
import dev.shredmesh.gossip.mesh.MeshSettings;
import dev.shredmesh.gossip.mesh.MeshStatus;
import dev.shredmesh.gossip.mesh.StreamLimits;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whole meshes with no validator to fall back on: each node gets its shreds from Turbine, the stream or a pull. */
class TopologyTest {
    private static final Duration SLOT = Duration.ofMillis(400);
    private static final int FIRST_SLOT = 1000;

    private final List<SimulatedObserver> nodes = new ArrayList<>();
    private final Map<SimulatedObserver, int[]> deliveries = new HashMap<>();
    private final SyntheticChain chain = new SyntheticChain(ChainShape.of(1, 1).withoutForks());
    private SimulatedNetwork network;
    private double loss;
    private long shredDatagrams;
    private int slots;
    private int hosts;

    @Test
    void aRingCarriesEachShredFourHopsEachWayAndNoFurther() {
        connect(1);
        IntStream.range(0, 12).forEach(unused -> join(MeshSettings.DEFAULTS));
        for (int i = 0; i < nodes.size(); i++) {
            nodes.get(i).pin(nodes.get((i + 1) % nodes.size()));
            nodes.get((i + 1) % nodes.size()).pin(nodes.get(i));
        }
        network.run(Duration.ofSeconds(1));

        lead(5, nodes.subList(0, 1));

        Stream.concat(nodes.subList(0, 5).stream(), nodes.subList(8, 12).stream())
                .forEach(node -> assertThat(deliveries.get(node)).startsWith(ones(5 * 64)));
        nodes.subList(5, 8).forEach(node -> assertThat(deliveries.get(node)).containsOnly(0));
        assertThat(shredDatagrams)
                .as("one for each node reached: none goes back")
                .isEqualTo(8 * 5 * 64);
        assertThat(nodes.get(4).metrics.value("sof_mesh_loop_drops_total", "reason", "hop_budget"))
                .isEqualTo(5 * 64);
        assertTrafficStops();
    }

    @Test
    void aOneWayRingWithinTheHopBudgetDoesNotCirculate() {
        connect(2);
        IntStream.range(0, 3).forEach(unused -> join(MeshSettings.DEFAULTS));
        IntStream.range(0, 3).forEach(i -> nodes.get((i + 1) % 3).pin(nodes.get(i)));
        network.run(Duration.ofSeconds(1));

        lead(5, nodes.subList(0, 1));

        nodes.forEach(node -> assertThat(deliveries.get(node)).startsWith(ones(5 * 64)));
        assertThat(shredDatagrams).isEqualTo(3 * 5 * 64);
        assertTrafficStops();
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void aFullMeshDeliversEachShredOnceAndUsesEachLinkAtMostOnceForIt(long seed) {
        connect(seed);
        IntStream.range(0, 9).forEach(unused -> join(MeshSettings.DEFAULTS));
        nodes.forEach(node -> nodes.forEach(node::pin));
        network.run(Duration.ofSeconds(1));

        lead(5, nodes.subList(0, 2));

        nodes.forEach(node -> assertThat(deliveries.get(node)).startsWith(ones(5 * 64)));
        assertThat(shredDatagrams).isLessThan(9 * 8 * 5 * 64);
        assertThat(total("sof_mesh_loop_drops_total", "reason", "repeat")).isZero();
        assertTrafficStops();
    }

    @Test
    void twoHundredNodesWithChurnAndLossEachDeliverEveryDataShredOnceWithinTheCaps() {
        churn(1);
    }

    @Tag("slow")
    @Test
    void theyDoWithAnotherSeed() {
        churn(2);
    }

    /** One node in ten has Turbine. A slot brings 160 shreds a second, so the budget and not the fanout sets the seats. */
    private void churn(long seed) {
        connect(seed);
        loss = 0.03;
        StreamLimits limits = new StreamLimits(8, 1400, 1400, 64, Duration.ofSeconds(1));
        MeshSettings settings =
                new MeshSettings(true, true, true, Duration.ofSeconds(1), 3, 64, 2, Set.of(), limits, 12_000_000);
        IntStream.range(0, 200).forEach(unused -> join(settings));
        List<SimulatedObserver> fed = List.copyOf(nodes.subList(0, 20));
        Random random = new Random(seed);
        network.every(
                Duration.ofSeconds(1),
                () -> nodes.forEach(
                        node -> random.ints(10, 0, nodes.size()).forEach(other -> node.discover(nodes.get(other)))));
        watchCaps(settings);
        network.run(Duration.ofSeconds(3));
        int settled = lead(20, fed);
        List<SimulatedObserver> stayers = new ArrayList<>(nodes);

        for (int round = 0; round < 20; round++) {
            SimulatedObserver leaver = nodes.remove(20 + random.nextInt(180));
            leaver.crash();
            stayers.remove(leaver);
            join(settings);
            lead(1, fed);
        }
        int end = slots;
        lead(8, fed);

        assertThat(stayers).hasSizeGreaterThanOrEqualTo(180);
        for (SimulatedObserver node : stayers) {
            for (int slot = settled; slot < end; slot++) {
                assertThat(Arrays.copyOfRange(deliveries.get(node), slot * 64, slot * 64 + 32))
                        .as(() -> node.mesh.status().toString())
                        .containsOnly(1);
            }
        }
        deliveries.values().forEach(counts -> assertThat(
                        IntStream.of(counts).max().orElseThrow())
                .isLessThan(2));
        nodes.stream().filter(node -> !stayers.contains(node)).forEach(newcomer -> assertThat(
                        deliveries.get(newcomer)[(slots - 1) * 64])
                .isOne());
        assertTrafficStops();
    }

    private void watchCaps(MeshSettings settings) {
        Map<SimulatedObserver, Long> streamed = new HashMap<>();
        network.every(Duration.ofSeconds(1), () -> {
            for (SimulatedObserver node : nodes) {
                MeshStatus status = node.mesh.status();
                assertThat(status.upstreams()).hasSizeLessThanOrEqualTo(settings.upstreams());
                assertThat(status.candidates() + status.upstreams().size()).isLessThanOrEqualTo(settings.candidates());
                assertThat(status.subscribers())
                        .filteredOn(row -> row.flow() == Flow.STREAMING || row.flow() == Flow.IDLE)
                        .hasSizeLessThanOrEqualTo(settings.stream().fanout());
                assertThat(status.streamed() - streamed.getOrDefault(node, 0L))
                        .as("a second's budget and the bucket's burst")
                        .isLessThanOrEqualTo(settings.stream().sendsPerSec() * 3 / 2);
                streamed.put(node, status.streamed());
            }
        });
    }

    private void connect(long seed) {
        network = new SimulatedNetwork(seed);
        network.links((from, to, length) -> {
            shredDatagrams += length > ShredView.DATA_LENGTH ? 1 : 0;
            return network.random().nextDouble() < loss ? SimulatedNetwork.LOST : RepairLoad.delayNs(from, to);
        });
    }

    private void join(MeshSettings settings) {
        int[] counts = new int[64 * 64];
        SimulatedObserver node = new SimulatedObserver(
                network,
                hosts++,
                settings,
                chain,
                768,
                admitted -> counts[
                        (int) (admitted.shred().slot() - FIRST_SLOT) * 64
                                + admitted.shred().leaf()]++);
        nodes.add(node);
        deliveries.put(node, counts);
    }

    /** Returns how many slots there have been in all. */
    private int lead(int count, List<SimulatedObserver> fed) {
        for (SyntheticBlock block : chain.next(count)) {
            fed.forEach(node -> block.shreds().forEach(node::onTurbine));
            network.run(SLOT);
        }
        slots += count;
        return slots;
    }

    private void assertTrafficStops() {
        network.run(Duration.ofSeconds(2));
        long before = shredDatagrams;
        network.run(Duration.ofSeconds(8));
        assertThat(shredDatagrams).isEqualTo(before);
    }

    private long total(String metric, String... labels) {
        return nodes.stream()
                .mapToLong(node -> node.metrics.value(metric, labels))
                .sum();
    }

    private static int[] ones(int count) {
        return IntStream.generate(() -> 1).limit(count).toArray();
    }
}
