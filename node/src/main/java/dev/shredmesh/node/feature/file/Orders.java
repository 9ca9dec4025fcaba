package dev.shredmesh.node.feature.file;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.transfer.VersionedJson;
import dev.shredmesh.transfer.file.FileEngines;
import dev.shredmesh.transfer.file.download.DownloadRequest;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Retries;
import dev.shredmesh.transfer.file.engine.Transfer;
import dev.shredmesh.transfer.file.engine.TransferStatus;
import dev.shredmesh.transfer.file.hash.Hash;
import dev.shredmesh.transfer.file.send.SendRequest;
import dev.shredmesh.transfer.file.share.Wanted;
import dev.shredmesh.transfer.link.peer.PeerBook;
import dev.shredmesh.wire.file.FileErrors;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Starts sends and downloads, and keeps the unfinished ones on disk, so that a node that was killed takes them up again. */
final class Orders {
    /** How stale the saved time of the last progress may be. */
    private static final Duration PROGRESS_SAVED_EVERY = Duration.ofMinutes(1);

    private static final String FILE = "transfers.json";
    private static final String LIST = "transfers";

    private final Logger log = LoggerFactory.getLogger(Orders.class);

    /** By id. The loop writes it. */
    private final Map<String, Entry> unfinished = new ConcurrentHashMap<>();

    /** By id, the bytes on the wire when its progress was last noted. The loop owns it. */
    private final Map<String, Long> notedBytes = new HashMap<>();

    private final Path file;
    private final FileEngines engines;
    private final OnLoop loop;
    private final Executor disk;
    private final PeerBook peers;
    private final Path receiveDirectory;
    private final List<Entry> stored;
    private volatile boolean isStopping;

    /**
     * @param progressAtMs 0 until there has been some
     * @param root of a download, once a peer has named it. With it and the size, any peer that holds the content will do
     */
    private record Entry(
            String id,
            long orderedAtMs,
            Order order,
            long progressAtMs,
            @Nullable String root,
            long size) {
        long activeAtMs() {
            return Math.max(orderedAtMs, progressAtMs);
        }
    }

    Orders(Path dataDirectory, FileEngines engines, OnLoop loop, Executor disk, PeerBook peers, Path receiveDirectory) {
        this.file = dataDirectory.resolve(FILE);
        this.engines = engines;
        this.loop = loop;
        this.disk = disk;
        this.peers = peers;
        this.receiveDirectory = receiveDirectory;
        this.stored = read(file);
    }

    /** Throws if the saved orders cannot be read. */
    static void check(Path dataDirectory) {
        read(dataDirectory.resolve(FILE));
    }

    private static List<Entry> read(Path file) {
        try {
            return VersionedJson.read(file, LIST, Orders::parse);
        } catch (IOException e) {
            throw UserException.of(file, e);
        }
    }

    /** An order that is already under way is joined; one that differs only in its options takes its place, and so does a download that asks other peers for what one waits for. */
    Transfer place(Order order) {
        BiFunction<String, Boolean, Transfer> starter = starterOf(order, null);
        CompletableFuture<Transfer> placed = new CompletableFuture<>();
        loop.run(() -> place(order, starter, placed));
        Transfer transfer = placed.join();
        save();
        return transfer;
    }

    void resumeUnfinished() {
        for (Entry entry : stored) {
            try {
                if (Instant.ofEpochMilli(entry.activeAtMs())
                        .plus(Retries.PATIENCE)
                        .isAfter(Instant.now())) {
                    BiFunction<String, Boolean, Transfer> starter = starterOf(entry.order, entry);
                    loop.run(() -> track(entry, starter.apply(entry.id, true)));
                } else {
                    log.warn("Transfer {} is not taken up again: it has made no progress for a day", entry.id);
                }
            } catch (RuntimeException e) {
                log.warn("Transfer {} is not taken up again: {}", entry.id, e.getMessage());
            }
        }
    }

    /** On the loop, every second: saves a root as soon as it is known, and now and then the time of the last progress. */
    void noteProgress() {
        long nowMs = System.currentTimeMillis();
        boolean isChanged = false;
        for (Entry entry : List.copyOf(unfinished.values())) {
            TransferStatus status =
                    engines.transfers().find(entry.id).map(Transfer::status).orElse(null);
            if (status == null || isStopping) {
                continue;
            }
            boolean hasMoved = status.wireBytes() > notedBytes.getOrDefault(entry.id, 0L)
                    && nowMs - entry.progressAtMs >= PROGRESS_SAVED_EVERY.toMillis();
            boolean isIdentified = entry.order.download() != null
                    && entry.root == null
                    && status.root() != null
                    && status.totalBytes() > 0;
            if (hasMoved || isIdentified) {
                isChanged = true;
                notedBytes.put(entry.id, status.wireBytes());
                unfinished.put(
                        entry.id,
                        new Entry(
                                entry.id,
                                entry.orderedAtMs,
                                entry.order,
                                hasMoved ? nowMs : entry.progressAtMs,
                                isIdentified ? status.root() : entry.root,
                                isIdentified ? status.totalBytes() : entry.size));
            }
        }
        if (isChanged) {
            disk.execute(this::save);
        }
    }

    /** The transfers that end from now on are interrupted, not finished. */
    void keepUnfinished() {
        isStopping = true;
    }

    private void place(Order order, BiFunction<String, Boolean, Transfer> starter, CompletableFuture<Transfer> placed) {
        Optional<Entry> rival = unfinished.values().stream()
                .filter(entry -> entry.order.subject().equals(order.subject())
                        || (entry.order.hasTargetOf(order) && isWaiting(entry)))
                .findAny();
        Transfer running =
                rival.flatMap(entry -> engines.transfers().find(entry.id)).orElse(null);
        if (running == null || running.state().isFinal()) {
            Entry entry = new Entry(engines.transfers().newId(), System.currentTimeMillis(), order, 0, null, 0);
            placed.complete(track(entry, starter.apply(entry.id, false)));
        } else if (rival.get().order.equals(order)) {
            placed.complete(running);
        } else {
            running.stop(new Failure(Failure.Kind.CANCELLED, "replaced by a newer command for the same files"));
            running.whenEnded(() -> loop.run(() -> place(order, starter, placed)));
        }
    }

    private boolean isWaiting(Entry entry) {
        return engines.transfers()
                .find(entry.id)
                .filter(transfer -> transfer.state() == TransferStatus.State.WAITING)
                .isPresent();
    }

    private static Entry parse(JsonNode json) {
        if (!json.path("id").isTextual() || !json.path("order").isObject()) {
            throw new IllegalArgumentException("a transfer needs an id and an order");
        }
        try {
            return Json.MAPPER.treeToValue(json, Entry.class);
        } catch (JsonProcessingException e) {
            throw new IllegalArgumentException("an order has a field that cannot be read", e);
        }
    }

    private Transfer track(Entry entry, Transfer transfer) {
        unfinished.put(entry.id, entry);
        transfer.whenEnded(() -> {
            if (!isStopping) {
                unfinished.remove(entry.id);
                notedBytes.remove(entry.id);
                disk.execute(this::save);
            }
        });
        return transfer;
    }

    /** Checks the order here, so that nothing can go wrong with it on the loop. */
    private BiFunction<String, Boolean, Transfer> starterOf(Order order, @Nullable Entry saved) {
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
            String root = saved == null || saved.root == null ? fetch.root() : saved.root;
            List<String> names = saved == null ? fetch.peers() : remainingOf(fetch.peers(), root != null);
            DownloadRequest request = new DownloadRequest(
                    fetch.name(),
                    root == null ? null : Hash.parse(root),
                    names.stream().map(peer -> Shares.keyOf(peers, peer)).toList(),
                    fetch.directory() == null ? receiveDirectory : Path.of(fetch.directory()),
                    order.compress(),
                    order.bytesPerSec(),
                    saved == null || saved.root == null ? Wanted.ANY_SIZE : saved.size,
                    fetch.snapshot());
            return (id, hasBegun) -> engines.download(id, request, hasBegun);
        } catch (IllegalArgumentException | Failure e) {
            throw new UserException(String.valueOf(e.getMessage()), e);
        }
    }

    /** Without the peers that have been removed since. Until the root is known, none can stand in for the first. */
    private List<String> remainingOf(List<String> names, boolean hasRoot) {
        List<String> remaining = names.stream()
                .filter(name -> peers.find(name).isPresent() || (!hasRoot && name.equals(names.get(0))))
                .toList();
        return remaining.isEmpty() ? names : remaining;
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
