package dev.shredmesh.bench.files;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.bench.rig.Subject;
import dev.shredmesh.node.cli.Main;
import dev.shredmesh.node.feature.file.Order;
import dev.shredmesh.node.feature.file.Shares;
import dev.shredmesh.node.feature.link.GrantDesk;
import dev.shredmesh.node.platform.control.ControlClient;
import dev.shredmesh.transfer.file.send.SendRequest;
import dev.shredmesh.transfer.file.stripe.StripeLayout;
import dev.shredmesh.transfer.link.grant.Grant;
import dev.shredmesh.transfer.link.peer.KnownPeer;
import dev.shredmesh.transfer.link.peer.PeerBook;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * Transfers over a long path, each against one TCP stream with BBR on the same path. Our times are the node's own, from the
 * order to the verified files on disk; the stream's run from its connect until its last byte is in the page cache.
 */
@Command(
        name = "distant",
        description =
                "Sends and downloads over a path with delay and loss, against one BBR TCP stream. Needs root and nftables.")
final class DistantRun implements Callable<Integer> {
    private static final int SMALL_FILE_BYTES = 4000;

    enum Way {
        TCP,
        QUIC,
        RELAYED
    }

    @Mixin
    private final Workspace.Place place = new Workspace.Place();

    @Option(
            names = "--delay-line",
            required = true,
            description =
                    "A program, run as PROGRAM TAP_A TAP_B ONE_WAY_MS, that makes two tap devices and copies frames between them after that delay.")
    private Path delayLine = Path.of("");

    @Option(names = "--rtt", description = "In ms.")
    private int roundTripMs = 80;

    @Option(names = "--loss", split = ",", description = "Percent in each direction; one round for each.")
    private List<Double> losses = List.of(0.0, 0.5);

    @Option(
            names = "--mbit",
            description = "A bottleneck of this rate, with a queue of 20 ms. Without it, the cores are the limit.")
    private int megabits;

    @Option(names = "--mtu", description = "Of both ends.")
    private int mtu = 1500;

    @Option(names = "--ways", split = ",", description = "${COMPLETION-CANDIDATES}")
    private List<Way> ways = List.of(Way.values());

    @Option(names = "--mb", description = "The file's size.")
    private long megabytes = 200;

    @Option(
            names = "--files",
            description = "Instead, sends a folder of this many files of 4 kB, against tar over the stream.")
    private int smallFiles;

    private record Site(Path data, ControlClient control, String key, String ip) {
        String address(String port) {
            return ip + ":"
                    + control.call("status", Map.of()).at("/node/ports/" + port).asInt();
        }

        void add(String name, Site peer, @Nullable String address) throws IOException {
            new PeerBook(data).add(new KnownPeer(name, Pubkey.parse(peer.key), address));
            control.call("peers.reload", Map.of());
        }
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        try (Workspace work = place.open();
                LongPath path = new LongPath()) {
            path.build(delayLine, roundTripMs, mtu);
            if (megabits > 0) {
                path.narrow(megabits);
            }
            Map<String, String> relayed = new HashMap<>(Map.of("SOF_HOLE_PUNCH", "false"));
            Site carrier = ways.contains(Way.RELAYED) ? site(work, path.near, "carrier", Map.of()) : null;
            if (carrier != null) {
                relayed.put("SOF_CIRCUIT_RELAYS", carrier.key + "@" + carrier.address("circuit"));
            }
            Site source = site(work, path.near, "source", relayed);
            if (carrier != null) {
                carrier.control.call(
                        GrantDesk.GRANT, new GrantDesk.Request(source.key, Grant.UNLIMITED, Grant.UNLIMITED));
            }
            Map<Way, Site> sinks = new EnumMap<>(Way.class);
            for (Way way : ways) {
                Site sink = site(
                        work,
                        path.far,
                        way.name(),
                        way == Way.RELAYED ? relayed : Map.of("SOF_TRANSFER_TCP", Boolean.toString(way == Way.TCP)));
                source.add(way.name(), sink, way == Way.RELAYED ? null : sink.address("transfer"));
                sink.add("source", source, way == Way.RELAYED ? null : source.address("transfer"));
                sinks.put(way, sink);
            }
            measure(work, path, source, sinks);
        }
        return 0;
    }

    private void measure(Workspace work, LongPath path, Site source, Map<Way, Site> sinks)
            throws IOException, InterruptedException {
        Path payload = smallFiles > 0
                ? work.folder("payload", smallFiles, SMALL_FILE_BYTES)
                : work.noise("payload", megabytes * 1_000_000);
        source.control.call("share", new Shares.Edit(Shares.Action.ADD, payload.toString(), "payload", List.of()));
        List<String> sinkCommand = new ArrayList<>(Subject.java(TcpSink.class));
        sinkCommand.add(path.far.ip);
        Process sink = path.far.start(new ProcessBuilder(sinkCommand));
        Workspace.letNodesSettle();
        int round = 0;
        for (double loss : losses) {
            path.lose(loss);
            double plain = plainSeconds(path, sink, payload, Files.createDirectory(work.resolve("plain" + round++)));
            report(loss, smallFiles > 0 ? "tar over BBR" : "one BBR stream", plain, plain);
            for (Map.Entry<Way, Site> way : sinks.entrySet()) {
                Order.Upload upload = new Order.Upload(
                        payload.toString(), way.getKey().name(), SendRequest.Parity.AUTO, StripeLayout.DEFAULT, 0, 0);
                report(
                        loss,
                        "send, " + way.getKey(),
                        seconds(source, new Order(upload, null, true, 0), way.getKey(), payload),
                        plain);
                if (smallFiles == 0) {
                    Order.Fetch fetch = new Order.Fetch("payload", null, List.of("source"), null, false);
                    report(
                            loss,
                            "download, " + way.getKey(),
                            seconds(way.getValue(), new Order(null, fetch, true, 0), way.getKey(), payload),
                            plain);
                }
            }
        }
    }

    private double plainSeconds(LongPath path, Process sink, Path payload, Path into)
            throws IOException, InterruptedException {
        sink.outputWriter()
                .append(smallFiles > 0 ? "tar xC " + into : "cat >" + into.resolve("payload"))
                .append('\n')
                .flush();
        sink.inputReader().readLine();
        long startNs = System.nanoTime();
        path.near.sh("%s >/dev/tcp/%s/%d"
                .formatted(
                        smallFiles > 0 ? "tar cC " + payload.getParent() + " payload" : "cat " + payload,
                        path.far.ip,
                        TcpSink.PORT));
        sink.inputReader().readLine();
        double seconds = Workspace.secondsSince(startNs);
        checkAndRetire(payload, into.resolve("payload"));
        return seconds;
    }

    private static double seconds(Site site, Order order, Way way, Path payload)
            throws IOException, InterruptedException {
        String id = site.control.call("transfer.start", order).path("id").asText();
        JsonNode result = site.control.call("transfer.follow", Map.of("id", id), progress -> {});
        if (!result.path("state").asText().equals("done")
                || result.at("/peers/0/path").asText().equals("relayed") != (way == Way.RELAYED)) {
            throw new IOException("not done by " + way + ": " + result);
        }
        checkAndRetire(payload, Path.of(result.path("path").asText()));
        return result.path("elapsed_ms").asDouble() / 1000;
    }

    /** Moved and not deleted, since ext4 is slow to make files where many were just deleted. */
    private static void checkAndRetire(Path payload, Path copy) throws IOException, InterruptedException {
        Workspace.output(new ProcessBuilder(
                "sh",
                "-ec",
                "diff -r $0 $1; mv $1 $(mktemp -d $1.XXXX); sync -f $0",
                payload.toString(),
                copy.toString()));
    }

    private void report(double loss, String name, double seconds, double plainSeconds) {
        double moved = smallFiles > 0 ? smallFiles * (SMALL_FILE_BYTES / 1e6) : megabytes;
        System.out.printf(
                Locale.ROOT,
                "%.1f %% loss  %-18s %5.1f s %6.1f MB/s  %.2f of the stream's speed%n",
                loss,
                name,
                seconds,
                moved / seconds,
                plainSeconds / seconds);
    }

    private static Site site(Workspace work, LongPath.End end, String name, Map<String, String> settings)
            throws IOException, InterruptedException {
        Path data = Files.createDirectory(work.resolve(name));
        List<String> command = new ArrayList<>(Subject.java(Main.class));
        command.add("run");
        ProcessBuilder builder = new ProcessBuilder(command).redirectOutput(ProcessBuilder.Redirect.INHERIT);
        builder.environment().putAll(settings);
        builder.environment()
                .putAll(Map.of(
                        "SOF_DATA_DIR",
                        data.toString(),
                        "SOF_BIND",
                        "off",
                        "SOF_BIND_IP",
                        end.ip,
                        "SOF_OBSERVABILITY_BIND",
                        "127.0.0.1:0",
                        "SOF_WARM_UP_MS",
                        "0",
                        "SOF_LOG_LEVEL",
                        "warn"));
        Process process = end.start(builder);
        ControlClient control = new ControlClient(data);
        while (process.isAlive() && !control.isNodeRunning()) {
            Thread.sleep(50);
        }
        return new Site(
                data,
                control,
                control.call("status", Map.of()).at("/node/identity").asText(),
                end.ip);
    }
}
