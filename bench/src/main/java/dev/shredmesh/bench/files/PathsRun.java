package dev.shredmesh.bench.files;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.bench.rig.Subject;
import dev.shredmesh.transfer.link.peer.KnownPeer;
import dev.shredmesh.transfer.link.peer.PeerBook;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The same send over each kind of path. Times are the sending node's own, from its dial to the verified answer. */
@Command(name = "paths", description = "Sends a file by TLS over TCP, by QUIC, and by QUIC through a relay.")
final class PathsRun implements Callable<Integer> {
    @Mixin
    private final Workspace.Place place = new Workspace.Place();

    @Option(names = "--mb", description = "The file's size.")
    private long megabytes = 1000;

    @Option(names = "--rounds", description = "The first is on nodes that have just started.")
    private int rounds = 3;

    @Override
    public Integer call() throws IOException, InterruptedException {
        try (Workspace work = place.open();
                Subject carrier = node(work, "relay", Map.of("SOF_CIRCUIT_MAX_DURATION", "30d"))) {
            Map<String, String> relayed = Map.of(
                    "SOF_CIRCUIT_RELAYS", key(carrier) + "@" + address(carrier, "circuit"), "SOF_HOLE_PUNCH", "false");
            try (Subject source = node(work, "source", relayed);
                    Subject tcp = node(work, "tcp", Map.of());
                    Subject quic = node(work, "quic", Map.of("SOF_TRANSFER_TCP", "false"));
                    Subject far = node(work, "relayed", relayed)) {
                introduce(source, "tcp", tcp, address(tcp, "transfer"));
                introduce(source, "quic", quic, address(quic, "transfer"));
                introduce(source, "relayed", far, null);
                for (Subject sink : List.of(tcp, quic, far)) {
                    introduce(sink, "source", source, null);
                }
                Workspace.command(carrier, "relay", "grant", key(source), "--data", "unlimited", "--permanent");
                measure(work, source, carrier);
            }
        }
        return 0;
    }

    private void measure(Workspace work, Subject source, Subject carrier) throws IOException, InterruptedException {
        Path file = work.noise("noise", megabytes * 1_000_000);
        System.out.println("MB/s    TCP   QUIC  relayed  relayed/QUIC  relay CPU s/GB");
        for (int round = 1; round <= rounds; round++) {
            double tcp = send(work, source, file, "tcp", "lan");
            double quic = send(work, source, file, "quic", "lan");
            long cpuNs = carrier.cpuNs();
            double relayed = send(work, source, file, "relayed", "relayed");
            double cpuPerGb = (carrier.cpuNs() - cpuNs) / 1e6 / megabytes;
            System.out.printf(
                    Locale.ROOT,
                    "%4d %6.0f %6.0f %8.0f %13.2f %15.2f%n",
                    round,
                    tcp,
                    quic,
                    relayed,
                    relayed / quic,
                    cpuPerGb);
        }
    }

    private double send(Workspace work, Subject source, Path file, String sink, String path)
            throws IOException, InterruptedException {
        JsonNode result = Workspace.command(source, "send", file.toString(), sink);
        if (!result.at("/peers/0/path").asText().equals(path)) {
            throw new IOException("the path was not " + path + ": " + result);
        }
        Workspace.checkAndDelete(file, work.resolve(sink + "/noise"));
        return megabytes * 1e3 / result.path("elapsed_ms").asDouble();
    }

    private static Subject node(Workspace work, String name, Map<String, String> more) throws IOException {
        Map<String, String> settings = new HashMap<>(more);
        settings.putAll(Map.of(
                "SOF_BIND", "off",
                "SOF_WARM_UP_MS", "0",
                "SOF_TRANSFER_MAX_BYTES_PER_SEC", "0",
                "SOF_RECEIVE_DIR", work.resolve(name).toString()));
        return Subject.node(Files.createDirectory(work.resolve(name + ".data")), settings, false);
    }

    private static void introduce(Subject node, String name, Subject peer, @Nullable String address)
            throws IOException {
        new PeerBook(node.dataDir()).add(new KnownPeer(name, Pubkey.parse(key(peer)), address));
        node.control().call("peers.reload", Map.of());
    }

    private static String key(Subject node) {
        return node.status().at("/node/identity").asText();
    }

    private static String address(Subject node, String port) {
        return "127.0.0.1:" + node.status().at("/node/ports/" + port).asInt();
    }
}
