package dev.shredmesh.transfer.file.download;

import dev.shredmesh.transfer.file.engine.Engine;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Retries;
import dev.shredmesh.transfer.file.engine.TransferCounters;
import dev.shredmesh.transfer.link.Purpose;
import dev.shredmesh.wire.key.Pubkey;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One peer's part in a download, across its reconnections. */
final class Holder {
    static final List<Duration> RECONNECT_DELAYS =
            List.of(Duration.ofMillis(500), Duration.ofSeconds(2), Duration.ofSeconds(5));
    static final int MAX_RECONNECTS = 10;

    final PeerTrust trust = new PeerTrust();
    final Retries retries = new Retries(RECONNECT_DELAYS, MAX_RECONNECTS);
    final String name;

    private final Engine engine;
    private final Swarm swarm;
    private final Pubkey peer;
    private @Nullable Pipeline pipeline;
    private @Nullable Failure lastFailure;
    private boolean isGone;

    Holder(Engine engine, Swarm swarm, Pubkey peer) {
        this.engine = engine;
        this.swarm = swarm;
        this.peer = peer;
        this.name = engine.nameOf(peer);
    }

    void connect() {
        if (!isGone) {
            pipeline = new Pipeline(engine, swarm, this);
            engine.links().open(peer, Purpose.BULK, pipeline);
        }
    }

    Optional<Pipeline> pipeline() {
        return Optional.ofNullable(pipeline);
    }

    boolean isGone() {
        return isGone;
    }

    Failure lastFailure() {
        return Objects.requireNonNull(lastFailure);
    }

    /** The download needs nothing more: with a reason if it is unfinished. */
    void dismiss(@Nullable Failure reason) {
        isGone = true;
        if (pipeline != null) {
            pipeline.dismiss(reason);
            pipeline = null;
        }
    }

    /** A server sends a block once on a stream, so after a bad block the stream is opened afresh. */
    void onStrike(String fault) {
        engine.counters().sourceEvents.increment(TransferCounters.SourceEvent.STRIKE);
        trust.onStrike();
        swarm.transfer().warn(name + " " + fault);
        if (trust.isBanned()) {
            engine.counters().sourceEvents.increment(TransferCounters.SourceEvent.BAN);
            giveUp(new Failure(
                    Failure.Kind.REFUSED,
                    "banned from this download after three bad blocks; check its copy of the file"));
        } else {
            connect();
            swarm.dealBlocks();
        }
    }

    void onFailure(Failure failure) {
        pipeline = null;
        Optional<Duration> delay = retries.delayAfter(failure);
        if (delay.isEmpty()) {
            giveUp(failure);
            return;
        }
        lastFailure = failure;
        engine.counters().sourceEvents.increment(TransferCounters.SourceEvent.RECONNECT);
        engine.loop().schedule(delay.get().toNanos(), this::connect);
        swarm.onSourceDown(this);
    }

    private void giveUp(Failure failure) {
        pipeline = null;
        lastFailure = failure;
        isGone = true;
        swarm.onSourceDown(this);
    }
}
