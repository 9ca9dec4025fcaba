package dev.shredmesh.node.cli.file;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.feature.file.Order;
import dev.shredmesh.node.platform.control.ControlClient;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.TransferStatus;
import dev.shredmesh.transfer.file.snapshot.Archive;
import dev.shredmesh.transfer.file.snapshot.Snapshot;
import dev.shredmesh.transfer.file.snapshot.SnapshotChoice;
import dev.shredmesh.transfer.file.snapshot.SnapshotFolder;
import dev.shredmesh.wire.metric.Metrics;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;

/** One {@code snapshot fetch}: it asks the node to browse and download, and passes over archives that turn out cut off or gone. */
final class SnapshotFetch {
    /** The second is for the incremental that was made while the first came. */
    private static final int LOOKS_FOR_INCREMENTAL = 2;

    /** Where they are this host's, another archive would meet them too. */
    private static final Set<String> OWN_FAILURES = Set.of(
            Metrics.labelOf(Failure.Kind.DISK),
            Metrics.labelOf(Failure.Kind.CANCELLED),
            Metrics.labelOf(Failure.Kind.BUSY));

    private final Set<String> warnings = new LinkedHashSet<>();
    private final Set<Snapshot> failed = new HashSet<>();
    private final ControlClient client;
    private final List<String> peers;
    private final Path directory;
    private final long bytesPerSec;
    private final CommandLine command;
    private final boolean isJson;

    /** What {@code --json} prints. */
    record Result(TransferStatus full, @Nullable TransferStatus incremental, List<String> warnings) {}

    private record Fetched(Snapshot archive, TransferStatus status) {}

    SnapshotFetch(
            ControlClient client,
            List<String> peers,
            Path directory,
            long bytesPerSec,
            CommandLine command,
            boolean isJson) {
        this.client = client;
        this.peers = peers;
        this.directory = directory;
        this.bytesPerSec = bytesPerSec;
        this.command = command;
        this.isJson = isJson;
    }

    Result run() {
        // Once, so that a node which is not running is one error, and not a warning for each peer.
        client.call("transfer.list", Map.of());
        SnapshotChoice choice = look();
        Fetched full = firstOf(choice.full(), choice)
                .orElseThrow(() -> new UserException("no whole full snapshot came from " + String.join(", ", peers)
                        + (warnings.isEmpty() ? "" : " (" + String.join("; ", warnings) + ")")
                        + "; run 'shredmesh share add DIR' there, and see 'shredmesh browse'"));
        Fetched incremental = null;
        for (int look = 0; look < LOOKS_FOR_INCREMENTAL; look++) {
            choice = look();
            long slot = (incremental == null ? full : incremental).archive.slot();
            incremental =
                    firstOf(choice.incrementalOn(full.archive, slot), choice).orElse(incremental);
        }
        if (incremental == null) {
            warn("no peer has an incremental snapshot on slot " + full.archive.slot());
        }
        warnOfStumps(full, incremental == null ? full : incremental);
        return new Result(full.status, incremental == null ? null : incremental.status, List.copyOf(warnings));
    }

    /** All at once, since a peer that is down takes seconds to give up on. */
    private SnapshotChoice look() {
        List<CompletableFuture<JsonNode>> listings = peers.stream()
                .map(peer -> CompletableFuture.supplyAsync(
                        () -> client.call("browse", Map.of("peer", peer)),
                        task -> Threads.daemons("browse").newThread(task).start()))
                .toList();
        List<Snapshot> listed = new ArrayList<>();
        for (int i = 0; i < peers.size(); i++) {
            try {
                JsonNode listing = listings.get(i).join();
                for (JsonNode file : listing.path("files")) {
                    Snapshot.of(
                                    peers.get(i),
                                    file.path("name").asText(),
                                    file.path("size").asLong())
                            .ifPresent(listed::add);
                }
                if (listing.path("truncated").asBoolean()) {
                    warn(peers.get(i) + " shares more files than one listing holds, so an archive may be missed");
                }
            } catch (CompletionException e) {
                if (!(e.getCause() instanceof UserException cause)) {
                    throw e;
                }
                warn("not using " + peers.get(i) + ": " + cause.getMessage());
            }
        }
        return new SnapshotChoice(listed);
    }

    private Optional<Fetched> firstOf(List<Snapshot> candidates, SnapshotChoice choice) {
        for (Snapshot archive : candidates) {
            if (failed.contains(archive)) {
                continue;
            }
            Order order = new Order(
                    null,
                    new Order.Fetch(archive.path(), null, choice.holdersOf(archive), directory.toString(), true),
                    false,
                    bytesPerSec);
            TransferStatus status = new Follower(command, isJson, false)
                    .await(
                            client,
                            client.call("transfer.start", order).path("id").asText());
            if (status.state() == TransferStatus.State.DONE) {
                if (!isJson) {
                    command.getOut().println(ProgressText.summary(status));
                }
                return Optional.of(new Fetched(archive, status));
            }
            if (isOwnFailure(status)) {
                throw new UserException(status.name() + ": " + status.message());
            }
            failed.add(archive);
            warn("passing over " + archive.peer() + ":" + archive.path() + ": " + status.message());
        }
        return Optional.empty();
    }

    private static boolean isOwnFailure(TransferStatus status) {
        return OWN_FAILURES.contains(String.valueOf(status.cause()))
                && status.peers().stream()
                        .noneMatch(peer -> String.valueOf(status.message()).contains(Failure.saidBy(peer.name())));
    }

    /** A validator goes by names alone, here and in {@code remote}, and stops at an archive that is cut off. */
    private void warnOfStumps(Fetched full, Fetched newest) {
        for (Path folder : List.of(directory, directory.resolve(SnapshotFolder.REMOTE))) {
            try (Stream<Path> files = Files.list(folder)) {
                for (Path file : files.toList()) {
                    boolean isRival = Snapshot.of("", file.toString(), 0)
                            .filter(other -> other.base() == Snapshot.FULL
                                    ? other.slot() >= full.archive.slot()
                                    : other.base() == full.archive.slot() && other.slot() >= newest.archive.slot())
                            .isPresent();
                    boolean isFetched = Stream.of(full, newest)
                            .anyMatch(fetched -> file.toString().equals(fetched.status.path()));
                    if (isRival && !isFetched && Archive.isCutOff(file)) {
                        warn(file + " is empty or cut off, and a validator may choose it; remove it");
                    }
                }
            } catch (IOException absentOrNotOurs) {
                // The node has written here, as its own user, who may read more than this command's.
            }
        }
    }

    private void warn(String warning) {
        if (warnings.add(warning) && !isJson) {
            command.getErr().println("Warning: " + warning);
        }
    }
}
