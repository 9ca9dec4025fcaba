package dev.shredmesh.bench.mesh;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.bench.rig.FloorOption;
import dev.shredmesh.bench.rig.Load;
import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.bench.rig.Subject;
import dev.shredmesh.node.platform.net.SendBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.ShredView;
import java.io.IOException;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "mesh-fanout",
        description =
                "Streams a load to real mesh subscribers from a node, and to as many sockets from the floor, each pinned to one core.")
public final class FanOutRun implements Callable<Integer> {
    private static final long SETTLE_NS = TimeUnit.MILLISECONDS.toNanos(300);

    @Mixin
    private final FloorOption floor = new FloorOption();

    @Option(names = "--subscribers", description = "From 1 to 200.")
    private int subscribers = 8;

    @Option(names = "--rate", description = "Shreds a second, to each.")
    private int rate = 20_000;

    @Option(names = "--burst", description = "Shreds sent together.")
    private int burst = 32;

    @Option(names = "--warm-up", description = "Seconds that are not counted.")
    private double warmUpSeconds = 14;

    @Option(names = "--seconds", description = "Seconds that are.")
    private double seconds = 4;

    /** The CPU is that of all the subject's threads, over the sends that arrived. */
    private record Cost(double cpuUsPerSend, double lostPercent, String byThread) {
        @Override
        public String toString() {
            return String.format(
                    Locale.ROOT, "cpu %.3f us a send  lost %.4f %%  (%s)", cpuUsPerSend, lostPercent, byThread);
        }
    }

    @Override
    public Integer call() throws IOException {
        Load load = Load.of(rate, warmUpSeconds + seconds);
        Rig.pinDriver();
        System.out.printf(
                Locale.ROOT,
                "%,d shreds/s to each of %d, in bursts of %d, JDK %d%n",
                rate,
                subscribers,
                burst,
                Runtime.version().feature());
        Cost bare = driveFloor(load);
        System.out.println("  floor " + bare);
        Cost node = driveNode(load);
        System.out.println("  node  " + node);
        System.out.printf(Locale.ROOT, "  ratio cpu %.2f%n", node.cpuUsPerSend / bare.cpuUsPerSend);
        return 0;
    }

    private Cost driveFloor(Load load) throws IOException {
        try (Audience audience = new Audience(subscribers);
                Subject subject = floor.start(audience.addresses())) {
            return drive(load, subject, audience);
        }
    }

    private Cost driveNode(Load load) throws IOException {
        Map<String, String> settings = Map.of(
                "SOF_MESH_PORT", "0",
                "SOF_UDP_RELAY_FANOUT", Integer.toString(subscribers),
                "SOF_UDP_RELAY_MAX_PEERS_PER_IP", Integer.toString(subscribers),
                "SOF_UDP_RELAY_MAX_SENDS_PER_SEC", Long.toString(2L * rate * subscribers),
                "SOF_UDP_RELAY_REQUIRE_TURBINE_SOURCE_PORTS", "false");
        try (Audience audience = new Audience(subscribers);
                Subject node = Subject.node(load, settings, true)) {
            JsonNode about = node.status().path("node");
            audience.subscribe(
                    Pubkey.parse(about.path("identity").asText()),
                    Rig.loopback(about.at("/ports/mesh").asInt()));
            return drive(load, node, audience);
        }
    }

    private Cost drive(Load load, Subject subject, Audience audience) throws IOException {
        int warmUp = (int) (rate * warmUpSeconds) / ShredView.SHREDS_PER_SET * ShredView.SHREDS_PER_SET;
        try (UdpSocket source = Rig.bindLoopback()) {
            SendBatch outbox = source.newSendBatch(Rig.IGNORE_RESULTS);
            send(load, 0, warmUp, outbox, Endpoint.of(subject.feed()), audience);
            Map<String, Long> warmNs = subject.cpuNsByThread();
            long shreds = audience.shreds();
            send(load, warmUp, load.size(), outbox, Endpoint.of(subject.feed()), audience);
            long arrived = audience.shreds() - shreds;
            long due = (long) subscribers * (load.size() - warmUp);
            double totalUs = 0;
            StringJoiner byThread = new StringJoiner(", ");
            for (Map.Entry<String, Long> thread : subject.cpuNsByThread().entrySet()) {
                double us = (double) (thread.getValue() - warmNs.getOrDefault(thread.getKey(), 0L))
                        / 1e3
                        / (double) arrived;
                totalUs += us;
                if (us >= 0.005) {
                    byThread.add(String.format(Locale.ROOT, "%s %.2f", thread.getKey(), us));
                }
            }
            return new Cost(totalUs, 100.0 * (double) (due - arrived) / (double) due, byThread.toString());
        }
    }

    private void send(Load load, int from, int to, SendBatch outbox, Endpoint target, Audience audience) {
        long startNs = System.nanoTime();
        for (int next = from; next < to; next += burst) {
            serveUntil(startNs + (next - from) * 1_000_000_000L / rate, audience);
            for (int i = next; i < Math.min(to, next + burst); i++) {
                ShredView shred = load.shred(i);
                outbox.to(target, 0);
                outbox.add(shred.buffer(), shred.offset(), shred.length());
            }
            outbox.flush();
        }
        serveUntil(System.nanoTime() + SETTLE_NS, audience);
    }

    private static void serveUntil(long endNs, Audience audience) {
        do {
            audience.serve();
        } while (System.nanoTime() - endNs < 0);
    }
}
