package dev.shredmesh.transfer.file.engine;

import dev.shredmesh.transfer.file.engine.TransferStatus.Kind;
import dev.shredmesh.transfer.file.engine.TransferStatus.PeerShare;
import dev.shredmesh.transfer.file.engine.TransferStatus.State;
import dev.shredmesh.transfer.file.hash.Hash;
import dev.shredmesh.transfer.link.Loop;
import dev.shredmesh.transfer.link.PathKind;
import dev.shredmesh.wire.metric.Metrics;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The record that an engine keeps of one transfer for people to see. The loop owns it. */
public final class Transfer {
    private static final Logger LOG = LoggerFactory.getLogger(Transfer.class);
    private static final int MAX_WARNINGS = 16;

    private final String id;
    private final Kind kind;
    private final String name;
    private final Loop loop;
    private @Nullable Consumer<Failure> stopper;
    private final Map<String, PeerShare> peers = new LinkedHashMap<>();
    private final Set<String> warnings = new LinkedHashSet<>();
    private final List<Runnable> endListeners = new ArrayList<>();
    private final RateMeter meter = new RateMeter();
    private final long startNs;
    private long endNs;
    private State state = State.QUEUED;
    private long totalBytes;
    private long doneBytes;
    private long resumedBytes;
    private long movedBytes;
    private long wireBytes;
    private long repairedChunks;
    private @Nullable Hash root;
    private @Nullable String path;
    private @Nullable String message;
    private @Nullable Failure failure;

    Transfer(String id, Kind kind, String name, Loop loop, Consumer<Failure> stopper) {
        this.id = id;
        this.kind = kind;
        this.name = name;
        this.loop = loop;
        this.stopper = stopper;
        this.startNs = loop.nowNs();
    }

    public String id() {
        return id;
    }

    public Kind kind() {
        return kind;
    }

    public State state() {
        return state;
    }

    /** Runs the listener once the transfer has ended and let go of its files, which may be now. */
    public void whenEnded(Runnable listener) {
        if (state.isFinal()) {
            listener.run();
        } else {
            endListeners.add(listener);
        }
    }

    public void forget(Runnable listener) {
        endListeners.remove(listener);
    }

    /** Asks the engine to stop, and to keep its checkpoint. */
    public void stop(Failure reason) {
        if (stopper != null) {
            stopper.accept(reason);
        }
    }

    public void enter(State next) {
        if (!state.isFinal()) {
            state = next;
            message = null;
            failure = null;
        }
    }

    public void await(Failure cause) {
        if (state.isFinal()) {
            return;
        }
        if (!cause.getMessage().equals(message)) {
            LOG.info("{} waits to try again: {}", this, cause.getMessage());
        }
        state = State.WAITING;
        message = cause.getMessage();
        failure = cause;
    }

    public void expect(long bytes) {
        totalBytes = bytes;
    }

    public void identify(Hash content) {
        root = content;
    }

    public void resume(long heldBytes) {
        doneBytes = heldBytes;
        resumedBytes = heldBytes;
        meter.record(movedBytes, loop.nowNs());
    }

    /** The receiving end now holds this much, and owes any gain to the peer. */
    public void advance(String peer, long heldBytes) {
        long gain = Math.max(0, heldBytes - doneBytes);
        PeerShare share = shareOf(peer);
        peers.put(peer, new PeerShare(peer, share.bytes() + gain, share.path(), share.problem()));
        doneBytes = heldBytes;
        movedBytes += gain;
        meter.record(movedBytes, loop.nowNs());
    }

    public long doneBytes() {
        return doneBytes;
    }

    public void addWireBytes(long bytes) {
        wireBytes += bytes;
    }

    public void addRepairedChunks(int count) {
        repairedChunks += count;
    }

    public void onPath(String peer, PathKind route) {
        peers.put(peer, new PeerShare(peer, shareOf(peer).bytes(), Metrics.labelOf(route), null));
    }

    public void onProblem(String peer, @Nullable String problem) {
        PeerShare share = shareOf(peer);
        peers.put(peer, new PeerShare(peer, share.bytes(), share.path(), problem));
    }

    public void warn(@Nullable String warning) {
        if (warning != null && warnings.size() < MAX_WARNINGS && warnings.add(warning)) {
            LOG.warn("{}: {}", this, warning);
        }
    }

    public void complete(Placement outcome) {
        path = outcome.path();
        failure = null;
        end(State.DONE, outcome.remark());
    }

    public void fail(Failure cause) {
        failure = cause;
        end(cause.kind() == Failure.Kind.CANCELLED ? State.CANCELLED : State.FAILED, cause.getMessage());
    }

    public TransferStatus status() {
        long nowNs = state.isFinal() ? endNs : loop.nowNs();
        long elapsedNs = Math.max(1, nowNs - startNs);
        long rate = state.isFinal() ? (long) (movedBytes * 1e9 / elapsedNs) : meter.perSecond(movedBytes, nowNs);
        Long secondsLeft = state == State.RUNNING && rate > 0 ? (totalBytes - doneBytes + rate - 1) / rate : null;
        return new TransferStatus(
                id,
                kind,
                name,
                state,
                totalBytes,
                doneBytes,
                resumedBytes,
                wireBytes,
                repairedChunks,
                rate,
                TimeUnit.NANOSECONDS.toMillis(elapsedNs),
                secondsLeft,
                root == null ? null : root.toString(),
                path,
                message,
                failure == null ? null : Metrics.labelOf(failure.kind()),
                List.copyOf(warnings),
                List.copyOf(peers.values()));
    }

    @Override
    public String toString() {
        return "Transfer " + id + " (" + kind.label() + " " + name + ")";
    }

    @Nullable
    Failure failure() {
        return failure;
    }

    private PeerShare shareOf(String peer) {
        return peers.getOrDefault(peer, new PeerShare(peer, 0, null, null));
    }

    private void end(State last, @Nullable String text) {
        if (!state.isFinal()) {
            state = last;
            stopper = null;
            message = text;
            endNs = loop.nowNs();
            LOG.info(
                    "{} {} at {} of {} bytes{}",
                    this,
                    last.label(),
                    doneBytes,
                    totalBytes,
                    text == null ? "" : ": " + text);
            List.copyOf(endListeners).forEach(Runnable::run);
            endListeners.clear();
        }
    }
}
