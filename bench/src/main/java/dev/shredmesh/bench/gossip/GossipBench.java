package dev.shredmesh.bench.gossip;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.gossip.cluster.GossipSettings;
import dev.shredmesh.node.Node;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.metric.Metrics;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.agrona.IoUtil;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "gossip",
        description = "The share of one core that gossip takes in a cluster like mainnet, over real sockets.")
public final class GossipBench implements Callable<Integer> {
    private static final String VALUES = "sof_gossip_values_total";

    @Option(
            names = "--peers",
            description = "Nodes in the cluster, of which a tenth vote. Each needs a file descriptor.")
    private int peers = 10_000;

    @Option(names = "--cargo-per-sec", description = "SOF_GOSSIP_CARGO_PER_SEC")
    private int cargoPerSec = GossipSettings.DEFAULT.cargoValuesPerSec();

    @Option(names = "--seconds", description = "How long to warm up, and then how long to measure.")
    private int seconds = 20;

    @Override
    public Integer call() throws IOException {
        Path dataDir = Files.createTempDirectory("shredmesh-bench");
        Settings settings = Settings.of(Map.of(
                "SOF_DATA_DIR", dataDir.toString(),
                "SOF_BIND", "off",
                "SOF_BIND_IP", "127.0.0.1",
                "SOF_OBSERVABILITY_BIND", "127.0.0.1:0",
                "SOF_ALLOW_PRIVATE_ADDRESSES", "true",
                "SOF_WARM_UP_MS", "0",
                "SOF_GOSSIP_PORT", "0",
                "SOF_GOSSIP_TVU", "false",
                "SOF_SHRED_VERSION", Integer.toString(Crowd.SHRED_VERSION),
                "SOF_GOSSIP_CARGO_PER_SEC", Integer.toString(cargoPerSec)));
        try (Node node = new Node(settings).start()) {
            measure(node.host());
        } finally {
            IoUtil.delete(dataDir.toFile(), true);
        }
        return 0;
    }

    private void measure(Host host) throws IOException {
        List<Signer> keys =
                Stream.<Signer>generate(Identity::generate).limit(peers).toList();
        // A key's first signature is slow, and would put the crowd behind its schedule.
        keys.forEach(key -> key.sign(new byte[1]));
        InetSocketAddress node = new InetSocketAddress(
                InetAddress.getLoopbackAddress(),
                requireNonNull(host.ports().bound().get("gossip")));
        try (CrowdSockets sockets = new CrowdSockets(peers, node)) {
            Crowd crowd = new Crowd(keys, CrowdSockets::address, sockets, System.currentTimeMillis());
            run(crowd, sockets);
            Map<String, LongSupplier> meters = meters(host.metrics());
            Map<String, Long> before = new HashMap<>();
            meters.forEach((name, meter) -> before.put(name, meter.getAsLong()));
            long cpuBeforeNs = gossipCpuNs();
            run(crowd, sockets);
            double cpuNs = (double) (gossipCpuNs() - cpuBeforeNs);
            meters.forEach((name, meter) -> System.out.printf(
                    "%-22s %,12d /s%n", name, (meter.getAsLong() - requireNonNull(before.get(name))) / seconds));
            System.out.printf("%-22s %,12d%n", "peers listed", host.metrics().value("sof_gossip_peers"));
            System.out.printf("%-22s %12.1f %% of one core%n", "gossip thread", cpuNs / seconds / 1e7);
        }
    }

    private static Map<String, LongSupplier> meters(Metrics metrics) {
        Map<String, LongSupplier> meters = new LinkedHashMap<>();
        meters.put("datagrams in", () -> metrics.value("sof_gossip_messages_received_total"));
        meters.put("bytes in", () -> metrics.value("sof_gossip_received_bytes_total"));
        meters.put("datagrams out", () -> metrics.value("sof_gossip_messages_sent_total"));
        meters.put("bytes out", () -> metrics.value("sof_gossip_sent_bytes_total"));
        meters.put("values in", () -> metrics.value(VALUES));
        meters.put("verified and stored", () -> metrics.value(VALUES, "outcome", "stored"));
        meters.put("dropped by the kernel", () -> metrics.value("sof_gossip_kernel_drops_total"));
        return meters;
    }

    private void run(Crowd crowd, CrowdSockets sockets) throws IOException {
        long endNs = System.nanoTime() + TimeUnit.SECONDS.toNanos(seconds);
        while (System.nanoTime() - endNs < 0) {
            crowd.advanceTo(System.currentTimeMillis());
            sockets.deliverTo(crowd);
        }
    }

    /** In the kernel too, which on loopback includes the delivery of what it sends. */
    private static long gossipCpuNs() {
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        return Arrays.stream(threads.dumpAllThreads(false, false, 0))
                .filter(thread -> thread.getThreadName().equals("gossip"))
                .mapToLong(thread -> threads.getThreadCpuTime(thread.getThreadId()))
                .sum();
    }
}
