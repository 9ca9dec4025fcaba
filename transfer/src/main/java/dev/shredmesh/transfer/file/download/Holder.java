package dev.shredmesh.transfer.file.download;

import dev.shredmesh.transfer.file.engine.Engine;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Retries;
import dev.shredmesh.transfer.file.engine.TransferCounters;
import dev.shredmesh.transfer.link.Purpose;
import dev.shredmesh.wire.key.Pubkey;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One peer's part in a download, across its reconnections. It has one stream, and on a long path two. */
final class Holder {
    private static final long WORTH_TWO_STREAMS_BYTES = 16 << 20;

    final PeerTrust trust = new PeerTrust();
    final Retries retries;
    final String name;

    private final List<Pipeline> pipelines = new ArrayList<>();
    private final Engine engine;
    private final Swarm swarm;
    private final Pubkey peer;
    private @Nullable Failure lastFailure;
    private boolean isWidened;
    private boolean isGone;

    Holder(Engine engine, Swarm swarm, Pubkey peer) {
        this.engine = engine;
        this.swarm = swarm;
        this.peer = peer;
        this.name = engine.nameOf(peer);
        this.retries = new Retries(engine.loop());
    }

    void connect() {
        isWidened = false;
        open();
    }

    /** Opens the second stream, once for each connection. */
    void widen(long payloadBytes) {
        if (!isWidened && payloadBytes >= WORTH_TWO_STREAMS_BYTES) {
            isWidened = true;
            open();
        }
    }

    List<Pipeline> pipelines() {
        return List.copyOf(pipelines);
    }

    long pendingBytes() {
        return pipelines.stream().mapToLong(Pipeline::pendingBytes).sum();
    }

    boolean isGone() {
        return isGone;
    }

    Failure lastFailure() {
        return Objects.requireNonNull(lastFailure);
    }

    /** The download is under way, so a peer that was out of reach at its start is worth waiting for too. */
    void onBegun() {
        retries.onBegun();
        if (isGone && lastFailure().kind().isTransient()) {
            isGone = false;
            onLast(lastFailure());
        }
    }

    /** The download needs nothing more: with a reason if it is unfinished. */
    void dismiss(@Nullable Failure reason) {
        isGone = true;
        endStreams(reason);
    }

    /** A server sends a block once on a stream, so after a bad block the streams are opened afresh. */
    void onStrike(Pipeline ended, String fault) {
        pipelines.remove(ended);
        endStreams(null);
        engine.counters().sourceEvents.increment(TransferCounters.SourceEvent.STRIKE);
        trust.onStrike();
        swarm.transfer().warn(name + " " + fault);
        if (trust.isBanned()) {
            engine.counters().sourceEvents.increment(TransferCounters.SourceEvent.BAN);
            onLast(new Failure(
                    Failure.Kind.REFUSED,
                    "banned from this download after three bad blocks; check its copy of the file"));
        } else {
            open();
            swarm.dealBlocks();
        }
    }

    void onFailure(Pipeline ended, Failure failure) {
        pipelines.remove(ended);
        if (pipelines.isEmpty()) {
            onLast(failure);
        } else {
            swarm.dealBlocks();
        }
    }

    /** The last stream has failed. */
    private void onLast(Failure failure) {
        lastFailure = failure;
        Optional<Duration> delay = retries.delayAfter(failure);
        isGone = delay.isEmpty();
        if (delay.isPresent()) {
            engine.counters().sourceEvents.increment(TransferCounters.SourceEvent.RECONNECT);
            engine.loop().schedule(delay.get().toNanos(), this::connect);
        }
        swarm.onSourceDown(this);
    }

    private void open() {
        if (!isGone) {
            Pipeline pipeline = new Pipeline(engine, swarm, this);
            pipelines.add(pipeline);
            engine.links().open(peer, Purpose.BULK, pipeline);
        }
    }

    private void endStreams(@Nullable Failure reason) {
        pipelines().forEach(pipeline -> pipeline.dismiss(reason));
        pipelines.clear();
    }
}
