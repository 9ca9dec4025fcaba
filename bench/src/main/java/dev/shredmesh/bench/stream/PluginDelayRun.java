package dev.shredmesh.bench.stream;

import static java.nio.ByteOrder.BIG_ENDIAN;

import dev.shredmesh.bench.rig.Driver;
import dev.shredmesh.bench.rig.FloorOption;
import dev.shredmesh.bench.rig.Load;
import dev.shredmesh.bench.rig.Measurement;
import dev.shredmesh.bench.rig.Pace;
import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.bench.rig.Subject;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.node.platform.net.ReceiveBatch;
import dev.shredmesh.node.platform.net.SendBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.ShredView;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;
import org.agrona.DirectBuffer;
import org.agrona.IoUtil;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "plugin-delay",
        description =
                "Times a batch from the sending of its last needed shred to the plugin call, beside the floor's delay for one packet.")
public final class PluginDelayRun implements Callable<Integer> {
    private static final int SETS_PER_SLOT = 20;
    private static final int WARM_UP_RATE = 60_000;

    @Mixin
    private final FloorOption floor = new FloorOption();

    @Option(names = "--rate", description = "Shreds a second, sent one at a time. Default: mainnet's.")
    private int rate = 6600;

    @Option(names = "--warm-up", description = "Seconds at 60,000 shreds a second that are not counted.")
    private double warmUpSeconds = 2;

    @Option(names = "--seconds", description = "Seconds of each case.")
    private double seconds = 5;

    @Option(names = "--forward", description = "The node forwards to a destination too, which it serves first.")
    private boolean forwards;

    @Option(names = "--unpinned", description = "The node may use every core, and not only the floor's.")
    private boolean isUnpinned;

    @Option(names = "--set", paramLabel = "NAME=VALUE", description = "A setting for the node.")
    private Map<String, String> settings = new HashMap<>();

    @Override
    public Integer call() throws IOException {
        int warm = wholeSlots(WARM_UP_RATE * warmUpSeconds);
        int each = wholeSlots(rate * seconds);
        Load load = new Load(1, SETS_PER_SLOT, warm + 3 * each);
        Load floorLoad = new Load(1, SETS_PER_SLOT, each);
        Rig.pinDriver();
        double floorUs = floorDelayUs(floorLoad);
        Path plugins = Files.createTempDirectory("shredmesh-plugins");
        Files.writeString(
                Files.createDirectories(plugins.resolve("META-INF/services")).resolve(Plugin.class.getName()),
                Stopwatch.class.getName());
        try (Sender sender = new Sender(load);
                UdpSocket sink = Rig.bindLoopback();
                Subject node = Subject.node(load, nodeSettings(plugins, sender, sink), !isUnpinned)) {
            sender.run(node.feed(), 0, warm, WARM_UP_RATE, true);
            print("data shreds only  ", sender.run(node.feed(), warm, warm + 2 * each, rate, false), floorUs);
            print("half of it rebuilt", sender.run(node.feed(), warm + 2 * each, load.size(), rate, true), floorUs);
        } finally {
            IoUtil.delete(plugins.toFile(), true);
        }
        return 0;
    }

    private Map<String, String> nodeSettings(Path plugins, Sender sender, UdpSocket sink) {
        Map<String, String> all = new HashMap<>(settings);
        all.put("SOF_PLUGIN_DIR", plugins.toString());
        all.put(
                Stopwatch.PORT_VARIABLE,
                Integer.toString(sender.socket.localAddress().getPort()));
        if (forwards) {
            all.put("SOF_FORWARD_TO", Endpoint.of(sink.localAddress()).toString());
        }
        return all;
    }

    private double floorDelayUs(Load load) throws IOException {
        try (Driver driver = new Driver();
                Subject subject = floor.start(List.of(driver.sink()))) {
            Measurement outcome =
                    driver.drive(load, subject.feed(), new Pace(rate, 1, 1, load.size() / 2), subject::cpuNs);
            System.out.printf(
                    Locale.ROOT,
                    "JDK %d; floor, one packet at a time: %s%n",
                    Runtime.version().feature(),
                    outcome);
            return outcome.delayUs(50);
        }
    }

    private static void print(String name, Delays delays, double floorUs) {
        double medianUs = microseconds(delays.fromSendNs, 50);
        System.out.printf(
                Locale.ROOT,
                "%s  %d batches  p50 %.1f us = %.2f x floor  p90 %.1f us  p99 %.1f us;  from the node's own arrival time p50 %.1f us%n",
                name,
                delays.fromSendNs.getTotalCount(),
                medianUs,
                medianUs / floorUs,
                microseconds(delays.fromSendNs, 90),
                microseconds(delays.fromSendNs, 99),
                microseconds(delays.fromArrivalNs, 50));
    }

    private static double microseconds(Histogram delaysNs, double percentile) {
        return (double) delaysNs.getValueAtPercentile(percentile) / 1e3;
    }

    private static int wholeSlots(double shreds) {
        int perSlot = SETS_PER_SLOT * ShredView.SHREDS_PER_SET;
        return (int) Math.ceil(shreds / perSlot) * perSlot;
    }

    private record Delays(Histogram fromSendNs, Histogram fromArrivalNs) {}

    /** Sets go out in order, so the last shred that a batch needs is the 32nd that is sent of its last set. */
    private static final class Sender implements AutoCloseable {
        private static final long SETTLE_NS = TimeUnit.MILLISECONDS.toNanos(500);

        final UdpSocket socket = Rig.bindLoopback();

        private final Load load;
        private final long firstSlot;
        private final long[] neededSentNs;
        private final ReceiveBatch reports = socket.newReceiveBatch(64);

        Sender(Load load) throws IOException {
            this.load = load;
            this.firstSlot = load.shred(0).slot();
            this.neededSentNs = new long[load.size() / ShredView.SHREDS_PER_SET];
        }

        Delays run(InetSocketAddress node, int from, int to, int rate, boolean withCode) {
            Delays delays = new Delays(new Histogram(3), new Histogram(3));
            Endpoint target = Endpoint.of(node);
            SendBatch outbox = socket.newSendBatch(Rig.IGNORE_RESULTS);
            long startNs = System.nanoTime();
            long sent = 0;
            int sentOfSet = 0;
            for (int i = from; i < to; i++) {
                ShredView shred = load.shred(i);
                sentOfSet = i % ShredView.SHREDS_PER_SET == 0 ? 0 : sentOfSet;
                if (withCode || shred.isData()) {
                    collectUntil(startNs + sent++ * 1_000_000_000L / rate, delays);
                    if (++sentOfSet == ShredView.DATA_PER_SET) {
                        neededSentNs[i / ShredView.SHREDS_PER_SET] = System.nanoTime();
                    }
                    outbox.to(target, 0);
                    outbox.add(shred.buffer(), shred.offset(), shred.length());
                    outbox.flush();
                }
            }
            collectUntil(System.nanoTime() + SETTLE_NS, delays);
            return delays;
        }

        @Override
        public void close() {
            socket.close();
        }

        private void collectUntil(long deadlineNs, Delays delays) {
            while (System.nanoTime() - deadlineNs < 0) {
                for (int i = reports.receive() - 1; i >= 0; i--) {
                    record(reports.buffer(), reports.offset(i), delays);
                }
            }
        }

        private void record(DirectBuffer report, int at, Delays delays) {
            long calledNs = report.getLong(at, BIG_ENDIAN);
            int slot = (int) (report.getLong(at + 16, BIG_ENDIAN) - firstSlot);
            int set = slot * SETS_PER_SLOT + report.getInt(at + 24, BIG_ENDIAN) / ShredView.DATA_PER_SET - 1;
            delays.fromSendNs.recordValue(calledNs - neededSentNs[set]);
            delays.fromArrivalNs.recordValue(Math.max(0, calledNs - report.getLong(at + 8, BIG_ENDIAN)));
        }
    }
}
