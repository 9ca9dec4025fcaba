package dev.shredmesh.transfer.file;

import dev.shredmesh.transfer.file.disk.TargetDirectory;
import dev.shredmesh.transfer.file.download.Download;
import dev.shredmesh.transfer.file.download.DownloadRequest;
import dev.shredmesh.transfer.file.download.Listing;
import dev.shredmesh.transfer.file.engine.Backlog;
import dev.shredmesh.transfer.file.engine.Engine;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.transfer.file.engine.RateLimit;
import dev.shredmesh.transfer.file.engine.Transfer;
import dev.shredmesh.transfer.file.engine.TransferCounters;
import dev.shredmesh.transfer.file.engine.TransferList;
import dev.shredmesh.transfer.file.engine.Workers;
import dev.shredmesh.transfer.file.send.Inbox;
import dev.shredmesh.transfer.file.send.Send;
import dev.shredmesh.transfer.file.send.SendRequest;
import dev.shredmesh.transfer.file.share.Manifests;
import dev.shredmesh.transfer.file.share.Share;
import dev.shredmesh.transfer.file.share.ShareServer;
import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.Links;
import dev.shredmesh.transfer.link.Stream;
import dev.shredmesh.transfer.link.StreamHandler;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Metrics;
import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Sends, receives, downloads and serves files over a node's links. Every method belongs to the links' loop. */
public final class FileEngines {
    private final Engine engine;
    private final Backlog sends;
    private final Backlog downloads;
    private final Manifests manifests;
    private final Inbox inbox;
    private final ShareServer server;
    private boolean isClosed;

    /**
     * What the engines need from the node around them.
     *
     * @param names what to call a peer
     * @param shares asked on the loop at each request
     */
    public record Surroundings(
            Links links,
            Workers workers,
            Function<Pubkey, String> names,
            Supplier<List<Share>> shares,
            Metrics metrics,
            RandomGenerator random) {}

    /** May be made on any thread. */
    public FileEngines(FileSettings settings, Surroundings around) {
        TransferCounters counters = new TransferCounters(around.metrics);
        TransferList transfers = new TransferList(around.links.loop(), counters, around.random);
        engine = new Engine(
                around.links,
                around.workers,
                around.names,
                new RateLimit(settings.bytesPerSec()),
                new RateLimit(settings.bytesPerSec()),
                counters,
                transfers);
        sends = new Backlog(engine.loop());
        downloads = new Backlog(engine.loop());
        manifests = new Manifests(engine);
        inbox = new Inbox(engine, new TargetDirectory(settings.receiveDirectory()), around.random);
        server = new ShareServer(engine, manifests, around.shares);
        around.metrics.gauge("sof_transfer_active", "Transfers that are queued or under way", transfers::activeCount);
    }

    /** Begins to answer peers. */
    public void start() {
        engine.links().accept(stream -> new Reception());
    }

    /** The node's limit in each direction, or 0. It holds for the transfers under way too. */
    public void limit(long bytesPerSec) {
        engine.upload().change(bytesPerSec);
        engine.download().change(bytesPerSec);
    }

    public TransferList transfers() {
        return engine.transfers();
    }

    /** One that {@code hasBegun}, before a restart, waits for its peer as after a lost link. */
    public Transfer send(String id, SendRequest request, boolean hasBegun) {
        return Send.queue(engine, sends, id, request, hasBegun);
    }

    public Transfer download(String id, DownloadRequest request, boolean hasBegun) {
        return Download.queue(engine, downloads, manifests, id, request, hasBegun);
    }

    public void browse(Pubkey peer, Consumer<Listing> then, Consumer<Failure> otherwise) {
        Listing.ask(engine, peer, then, otherwise);
    }

    public void prepare(Share share) {
        server.prepare(share);
    }

    /** Stops every transfer. Their checkpoints are saved once the workers are idle. */
    public void close() {
        Failure stopping = new Failure(Failure.Kind.LOST, "the node is stopping");
        isClosed = true;
        manifests.close();
        engine.transfers().all().forEach(transfer -> transfer.stop(stopping));
    }

    /** Hands a peer's stream to the engine that its first message calls for. */
    private final class Reception implements StreamHandler {
        private @Nullable StreamHandler handler;

        @Override
        public void onMessage(Stream stream, ByteBuf message) {
            if (handler == null && isClosed) {
                message.release();
                stream.abort();
                return;
            }
            if (handler == null) {
                int code = message.getUnsignedByte(message.readerIndex());
                handler = code == MessageKind.OFFER.code() || code == MessageKind.JOIN.code()
                        ? inbox.newHandler()
                        : server.newHandler();
            }
            handler.onMessage(stream, message);
        }

        @Override
        public void onWritable(Stream stream) {
            if (handler != null) {
                handler.onWritable(stream);
            }
        }

        @Override
        public void onClosed(LinkFailure cause) {
            if (handler != null) {
                handler.onClosed(cause);
            }
        }
    }
}
