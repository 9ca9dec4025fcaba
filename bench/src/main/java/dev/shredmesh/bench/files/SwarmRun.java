package dev.shredmesh.bench.files;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.bench.rig.Subject;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Downloads from throttled peers. The rate is the node's own: from the order to the verified file on disk. One unmeasured download comes first. */
@Command(
        name = "peers",
        description = "Downloads from peers throttled 16:1, from three equal ones, and with one killed at 25 %%.")
final class SwarmRun implements Callable<Integer> {
    @Mixin
    private final Workspace.Place place = new Workspace.Place();

    @Option(names = "--mb", description = "The file's size.")
    private long megabytes = 500;

    @Override
    public Integer call() throws IOException, InterruptedException {
        try (Workspace work = place.open()) {
            Path file = work.noise("noise", megabytes * 1_000_000);
            Path small = work.noise("small", 200_000_000);
            Subject sink = work.node("sink", 0);
            Map<String, Long> limits = new TreeMap<>(Map.of("fast", 48L, "slow", 3L, "a", 17L, "b", 17L, "c", 17L));
            for (Map.Entry<String, Long> peer : limits.entrySet()) {
                Subject source = work.node(peer.getKey(), peer.getValue() * 1_000_000);
                Workspace.share(source, file);
                Workspace.share(source, small);
            }
            Workspace.letNodesSettle();
            Workspace.command(sink, "download", "fast:small", "--peers", "slow,a,b,c");
            report("48 + 3 MB/s", 51, Workspace.command(sink, "download", "fast:noise", "--peers", "slow"), file);
            report("3 x 17 MB/s", 51, Workspace.command(sink, "download", "a:noise", "--peers", "b,c"), file);

            Map<String, String> id = Map.of(
                    "id",
                    Workspace.command(sink, "download", "a:noise", "--peers", "b,c", "--detach")
                            .path("id")
                            .asText());
            AtomicBoolean isKilled = new AtomicBoolean();
            JsonNode result = sink.control().call("transfer.follow", id, progress -> {
                if (progress.path("done_bytes").asLong() * 4 >= megabytes * 1_000_000 && !isKilled.getAndSet(true)) {
                    work.kill("a");
                }
            });
            report("3 x 17, one killed", 1 / (0.25 / 51 + 0.75 / 34), result, file);
        }
        return 0;
    }

    private static void report(String name, double ideal, JsonNode result, Path file)
            throws IOException, InterruptedException {
        Workspace.checkAndDelete(file, Path.of(result.path("path").asText()));
        double rate = result.path("bytes_per_sec").asDouble() / 1e6;
        String shares = result.path("peers")
                .valueStream()
                .map(peer ->
                        peer.path("name").asText() + " " + peer.path("bytes").asLong() / 1_000_000 + " MB")
                .collect(Collectors.joining(", "));
        System.out.printf(
                Locale.ROOT, "%-20s %5.1f MB/s, %.1f %% of the sum (%s)%n", name, rate, 100 * rate / ideal, shares);
    }
}
