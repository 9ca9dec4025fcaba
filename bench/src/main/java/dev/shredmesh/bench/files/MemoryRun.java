package dev.shredmesh.bench.files;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.bench.rig.Subject;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The receiver's peak resident memory over idle, each size on a node that has just started. */
@Command(
        name = "memory",
        description = "Sends files with 10 %% parity and 2 %% loss, and watches the receiver's memory.")
final class MemoryRun implements Callable<Integer> {
    @Mixin
    private final Workspace.Place place = new Workspace.Place();

    @Option(
            names = "--mb",
            split = ",",
            description = "The files' sizes. From 8590 on, chunks are of the largest tier.")
    private List<Long> megabytes = List.of(800L, 8600L);

    @Override
    public Integer call() throws IOException, InterruptedException {
        for (long size : megabytes) {
            try (Workspace work = place.open()) {
                Path file = work.noise("noise", size * 1_000_000);
                Subject source = work.node("source", 0);
                Subject sink = work.node("sink", 0);
                Workspace.letNodesSettle();
                long idleBytes = sink.residentBytes();
                long peakBytes = idleBytes;
                Map<String, String> id = Map.of(
                        "id",
                        Workspace.command(
                                        source,
                                        "send",
                                        file.toString(),
                                        "sink",
                                        "--parity",
                                        "10",
                                        "--drill-loss",
                                        "2",
                                        "--detach")
                                .path("id")
                                .asText());
                CompletableFuture<JsonNode> sent =
                        CompletableFuture.supplyAsync(() -> source.control().call("transfer.follow", id));
                for (; !sent.isDone(); Thread.sleep(20)) {
                    peakBytes = Math.max(peakBytes, sink.residentBytes());
                }
                Workspace.checkAndDelete(file, work.resolve("sink/noise"));
                System.out.printf(
                        Locale.ROOT,
                        "%5d MB: idle %.0f MB, grew by %.1f MB; %d chunks repaired, %.0f retries, %.0f MB/s%n",
                        size,
                        idleBytes / 1e6,
                        (peakBytes - idleBytes) / 1e6,
                        sent.join().path("repaired_chunks").asLong(),
                        source.metric("sof_transfer_retries_total"),
                        sent.join().path("bytes_per_sec").asDouble() / 1e6);
            }
        }
        return 0;
    }
}
