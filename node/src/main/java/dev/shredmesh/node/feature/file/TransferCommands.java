package dev.shredmesh.node.feature.file;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.platform.control.ControlServer;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.transfer.file.FileEngines;
import dev.shredmesh.transfer.file.disk.FileEntry;
import dev.shredmesh.transfer.file.download.Listing;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Transfer;
import dev.shredmesh.transfer.file.engine.TransferStatus;
import dev.shredmesh.transfer.link.peer.PeerBook;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;

/** The node's side of the file commands. Each runs on a control thread, and reaches the engines through their loop. */
final class TransferCommands {
    private static final long PROGRESS_EVERY_MS = 250;

    private final FileEngines engines;
    private final OnLoop loop;
    private final Orders orders;
    private final Shares shares;
    private final PeerBook peers;

    private record SharedFile(String name, long size, String modified) {}

    private record Browsed(List<SharedFile> files, boolean truncated) {}

    TransferCommands(FileEngines engines, OnLoop loop, Orders orders, Shares shares, PeerBook peers) {
        this.engines = engines;
        this.loop = loop;
        this.orders = orders;
        this.shares = shares;
        this.peers = peers;
    }

    void register(ControlServer control) {
        control.command(
                "transfer.start", (order, progress) -> loop.call(orders.place(Json.as(order, Order.class))::status));
        control.command("transfer.follow", (id, progress) -> follow(find(id), progress));
        control.command("transfer.show", (id, progress) -> loop.call(find(id)::status));
        control.command("transfer.list", (none, progress) -> statuses());
        control.command("transfer.cancel", (id, progress) -> cancel(find(id)));
        control.command(
                "browse",
                (peer, progress) -> browse(Shares.keyOf(peers, peer.path("peer").asText())));
        control.command(
                "share",
                (edit, progress) -> shares.apply(
                        Json.as(edit, Shares.Edit.class), share -> loop.run(() -> engines.prepare(share))));
    }

    List<TransferRow> activeRows() {
        return statuses().stream()
                .filter(status -> !status.state().isFinal())
                .map(TransferRow::of)
                .toList();
    }

    private List<TransferStatus> statuses() {
        return loop.call(
                () -> engines.transfers().all().stream().map(Transfer::status).toList());
    }

    private Transfer find(JsonNode arguments) {
        String id = arguments.path("id").asText();
        return loop.call(() -> engines.transfers().find(id.toLowerCase(Locale.ROOT)))
                .orElseThrow(() -> new UserException("no transfer has the id " + id + "; see 'shredmesh transfers'"));
    }

    private TransferStatus follow(Transfer transfer, ControlServer.Progress progress)
            throws IOException, InterruptedException {
        CountDownLatch ended = new CountDownLatch(1);
        Runnable listener = ended::countDown;
        loop.run(() -> transfer.whenEnded(listener));
        try {
            while (!ended.await(PROGRESS_EVERY_MS, TimeUnit.MILLISECONDS)) {
                progress.send(loop.call(transfer::status));
            }
        } finally {
            loop.run(() -> transfer.forget(listener));
        }
        return loop.call(transfer::status);
    }

    private TransferStatus cancel(Transfer transfer) throws IOException, InterruptedException {
        TransferStatus.State state = loop.call(transfer::state);
        if (state.isFinal()) {
            throw new UserException("transfer " + transfer.id() + " has already ended: it is " + state.label());
        }
        loop.run(() -> transfer.stop(new Failure(Failure.Kind.CANCELLED, "cancelled").resumable()));
        return follow(transfer, unused -> {});
    }

    private Browsed browse(Pubkey peer) throws InterruptedException {
        CompletableFuture<Listing> answer = new CompletableFuture<>();
        loop.run(() -> engines.browse(peer, answer::complete, answer::completeExceptionally));
        try {
            Listing listing = answer.get();
            return new Browsed(
                    listing.files().stream().map(TransferCommands::rowOf).toList(), listing.isCut());
        } catch (ExecutionException e) {
            throw new UserException(
                    String.valueOf(Objects.requireNonNull(e.getCause()).getMessage()), e);
        }
    }

    private static SharedFile rowOf(FileEntry file) {
        return new SharedFile(
                file.path(),
                file.size(),
                Instant.ofEpochSecond(TimeUnit.NANOSECONDS.toSeconds(file.modifiedNs()))
                        .toString());
    }
}
