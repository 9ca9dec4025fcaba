package dev.shredmesh.node.feature.file;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.transfer.VersionedJson;
import dev.shredmesh.transfer.file.FileEngines;
import dev.shredmesh.transfer.file.download.DownloadRequest;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Transfer;
import dev.shredmesh.transfer.file.hash.Hash;
import dev.shredmesh.transfer.file.send.SendRequest;
import dev.shredmesh.transfer.link.peer.PeerBook;
import dev.shredmesh.wire.file.FileErrors;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.BiFunction;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Starts sends and downloads, and keeps the unfinished ones on disk, so that a node that was killed takes them up again. */
final class Orders {
    private static final Duration KEPT_FOR = Duration.ofHours(24);
    private static final String LIST = "transfers";

    private final Logger log = LoggerFactory.getLogger(Orders.class);

    /** By id. The loop writes it. */
    private final Map<String, Entry> unfinished = new ConcurrentHashMap<>();

    private final Path file;
    private final FileEngines engines;
    private final OnLoop loop;
    private final Executor disk;
    private final PeerBook peers;
    private final Path receiveDirectory;
    private final List<Entry> stored;
    private volatile boolean isStopping;

    private record Entry(String id, long orderedAtMs, Order order) {}

    Orders(Path dataDirectory, FileEngines engines, OnLoop loop, Executor disk, PeerBook peers, Path receiveDirectory) {
        this.file = dataDirectory.resolve("transfers.json");
        this.engines = engines;
        this.loop = loop;
        this.disk = disk;
        this.peers = peers;
        this.receiveDirectory = receiveDirectory;
        try {
            this.stored = VersionedJson.read(file, LIST, json -> Json.MAPPER.convertValue(json, Entry.class));
        } catch (IOException e) {
            throw UserException.of(file, e);
        }
    }

    /** An order that is already under way is joined; one that differs only in its options takes its place. */
    Transfer place(Order order) {
        BiFunction<String, Boolean, Transfer> starter = starterOf(order);
        CompletableFuture<Transfer> placed = new CompletableFuture<>();
        loop.run(() -> place(order, starter, placed));
        Transfer transfer = placed.join();
        save();
        return transfer;
    }

    void resumeUnfinished() {
        for (Entry entry : stored) {
            try {
                if (Instant.ofEpochMilli(entry.orderedAtMs).plus(KEPT_FOR).isAfter(Instant.now())) {
                    BiFunction<String, Boolean, Transfer> starter = starterOf(entry.order);
                    loop.run(() -> track(entry, starter.apply(entry.id, true)));
                }
            } catch (RuntimeException e) {
                log.warn("Transfer {} is not taken up again: {}", entry.id, e.getMessage());
            }
        }
    }

    /** The transfers that end from now on are interrupted, not finished. */
    void keepUnfinished() {
        isStopping = true;
    }

    private void place(Order order, BiFunction<String, Boolean, Transfer> starter, CompletableFuture<Transfer> placed) {
        Optional<Entry> rival = unfinished.values().stream()
                .filter(entry -> entry.order.subject().equals(order.subject()))
                .findAny();
        Transfer running =
                rival.flatMap(entry -> engines.transfers().find(entry.id)).orElse(null);
        if (running == null || running.state().isFinal()) {
            Entry entry = new Entry(engines.transfers().newId(), System.currentTimeMillis(), order);
            placed.complete(track(entry, starter.apply(entry.id, false)));
        } else if (rival.get().order.equals(order)) {
            placed.complete(running);
        } else {
            running.stop(new Failure(Failure.Kind.CANCELLED, "replaced by a newer command for the same files"));
            running.whenEnded(() -> loop.run(() -> place(order, starter, placed)));
        }
    }

    private Transfer track(Entry entry, Transfer transfer) {
        unfinished.put(entry.id, entry);
        transfer.whenEnded(() -> {
            if (!isStopping) {
                unfinished.remove(entry.id);
                disk.execute(this::save);
            }
        });
        return transfer;
    }

    /** Checks the order here, so that nothing can go wrong with it on the loop. */
    private BiFunction<String, Boolean, Transfer> starterOf(Order order) {
        try {
            Order.Upload send = order.send();
            if (send != null) {
                SendRequest request = new SendRequest(
                        Path.of(send.path()),
                        Shares.keyOf(peers, send.peer()),
                        send.parity(),
                        send.stripes(),
                        send.streams(),
                        order.compress(),
                        order.bytesPerSec(),
                        send.lossPerMille());
                return (id, hasBegun) -> engines.send(id, request, hasBegun);
            }
            Order.Fetch fetch = Objects.requireNonNull(order.download());
            DownloadRequest request = new DownloadRequest(
                    fetch.name(),
                    fetch.root() == null ? null : Hash.parse(fetch.root()),
                    fetch.peers().stream()
                            .map(peer -> Shares.keyOf(peers, peer))
                            .toList(),
                    fetch.directory() == null ? receiveDirectory : Path.of(fetch.directory()),
                    order.compress(),
                    order.bytesPerSec());
            return (id, hasBegun) -> engines.download(id, request, hasBegun);
        } catch (IllegalArgumentException | Failure e) {
            throw new UserException(String.valueOf(e.getMessage()), e);
        }
    }

    private synchronized void save() {
        List<Entry> entries = unfinished.values().stream()
                .sorted(Comparator.comparingLong(Entry::orderedAtMs))
                .toList();
        try {
            VersionedJson.write(
                    file, LIST, entries, (entry, json) -> json.setAll(Json.MAPPER.<ObjectNode>valueToTree(entry)));
        } catch (IOException e) {
            log.warn("{}: {}; a restart would not take up the transfers under way", file, FileErrors.reason(e));
        }
    }
}
