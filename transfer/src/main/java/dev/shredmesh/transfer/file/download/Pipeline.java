package dev.shredmesh.transfer.file.download;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.transfer.file.chunk.Chunk;
import dev.shredmesh.transfer.file.chunk.ChunkSizes;
import dev.shredmesh.transfer.file.engine.Conversation;
import dev.shredmesh.transfer.file.engine.Engine;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Fields;
import dev.shredmesh.transfer.file.engine.Lane;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.transfer.file.engine.Throttle;
import dev.shredmesh.transfer.file.engine.TransferCounters;
import dev.shredmesh.transfer.file.engine.TransferStatus;
import dev.shredmesh.transfer.file.share.Wanted;
import dev.shredmesh.transfer.link.PathKind;
import io.netty.buffer.ByteBuf;
import java.util.ArrayDeque;
import java.util.LinkedHashSet;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** One stream to one source: its manifest, verified, and then a window of blocks at a time, answered in order. */
final class Pipeline extends Conversation {
    private static final long BLOCK_TIMEOUT_NS = TimeUnit.MINUTES.toNanos(2);
    private static final long MANIFEST_TIMEOUT_NS = TimeUnit.MINUTES.toNanos(3);

    /** A peer that has to hash the file first is given time to read it at this rate. */
    private static final long SLOWEST_SCAN_BYTES_PER_SEC = 20_000_000;

    private final BlockWindow window = new BlockWindow();
    private final Queue<Chunk> asked = new ArrayDeque<>();

    /** Claimed and not yet answered: waiting for the rate limit, or asked. */
    private final Set<Integer> unanswered = new LinkedHashSet<>();

    private final Swarm swarm;
    private final Holder source;
    private final Lane manifestLane;
    private @Nullable ManifestReader reader;
    private boolean isOpen;
    private boolean isVerified;
    private boolean isCleared;
    private boolean isServing;
    private boolean isStealing;
    private int verifying;
    private long pendingBytes;
    private long waitingSinceNs;

    private long lastBlockTookNs;

    Pipeline(Engine engine, Swarm swarm, Holder source) {
        super(engine);
        this.swarm = swarm;
        this.source = source;
        this.manifestLane = engine.lane(source.name, this::rejectManifest);
        this.waitingSinceNs = engine.loop().nowNs();
    }

    boolean isServing() {
        return isServing && !isEnded();
    }

    boolean isRelayed() {
        return isServing() && stream().path() == PathKind.RELAYED;
    }

    /** Blocks that are being verified count too, so a slow disk holds the peer back. */
    boolean hasRoom() {
        if (!isServing()) {
            return false;
        }
        ManifestReader terms = requireNonNull(reader);
        int pending = unanswered.size() + verifying;
        boolean isWanted = pending < Wanted.LEAST_DEPTH || pendingBytes < window.bytes();
        return isWanted
                && pending < (source.trust.isOnParole() ? 1 : terms.depth())
                && source.pendingBytes() + new ChunkSizes(terms.entry().size()).max() <= BlockWindow.MAX_BYTES;
    }

    /** Asked for, and not yet written. */
    long pendingBytes() {
        return pendingBytes;
    }

    /** Whether the peer has answered on it. */
    boolean isOpen() {
        return isOpen && !isEnded();
    }

    /** It first sits idle for as long as a block takes it, so the fast steal from the slow and not the other way round. */
    boolean maySteal(long patienceNs) {
        return isStealing
                || (unanswered.isEmpty()
                        && engine.loop().nowNs() - waitingSinceNs > Math.max(patienceNs, lastBlockTookNs));
    }

    /** Asks the path whether it can carry the bytes, once the manifest is verified. */
    void clear(long payloadBytes) {
        if (!isVerified || isCleared) {
            return;
        }
        isCleared = true;
        stream().preflight(payloadBytes, verdict -> {
            swarm.transfer().warn(verdict.warning());
            if (verdict.refusal() != null) {
                fail(Failure.of(verdict.refusal()));
            } else if (!isEnded()) {
                isServing = true;
                waitingSinceNs = engine.loop().nowNs();
                swarm.onBegun();
                // An older server, which states no depth, has too few places for a second stream.
                if (stream().gainsFromMore() && requireNonNull(reader).depth() > Wanted.LEAST_DEPTH) {
                    source.widen(payloadBytes);
                }
                swarm.transfer().onPath(source.name, stream().path());
                swarm.transfer().enter(TransferStatus.State.RUNNING);
                swarm.dealBlocks();
            }
        });
    }

    void ask(Chunk block, boolean isStolen, Throttle throttle) {
        isStealing = isStolen;
        unanswered.add(block.index());
        pendingBytes += block.size();
        throttle.pass(block.size(), () -> {
            if (asked.isEmpty()) {
                waitingSinceNs = engine.loop().nowNs();
            }
            asked.add(block);
            window.onAsked(engine.loop().nowNs());
            send(MessageKind.BLOCK_REQUEST.begin().writeInt(block.index()));
        });
    }

    void checkDeadline() {
        long waitedNs = engine.loop().nowNs() - waitingSinceNs;
        long scanNs = TimeUnit.SECONDS.toNanos((swarm.wanted().size() < 0
                        ? ChunkSizes.MAX_TOTAL_BYTES
                        : swarm.wanted().size())
                / SLOWEST_SCAN_BYTES_PER_SEC);
        if (isVerified ? !asked.isEmpty() && waitedNs > BLOCK_TIMEOUT_NS : waitedNs > MANIFEST_TIMEOUT_NS + scanNs) {
            fail(new Failure(Failure.Kind.LOST, "no " + (isVerified ? "block" : "manifest") + " came in time"));
        }
    }

    void dismiss(@Nullable Failure reason) {
        if (reason != null) {
            endWith(reason);
        } else if (reader != null) {
            endWith(MessageKind.DONE.begin());
        } else {
            end();
        }
        requeue();
    }

    @Override
    protected void onReady() {
        isOpen = true;
        send(swarm.wanted().encode());
    }

    @Override
    protected void receive(MessageKind type, ByteBuf body) {
        if (type == MessageKind.BLOCK || type == MessageKind.BLOCK_ERROR) {
            onAnswer(type, body.readInt(), body);
            return;
        }
        try {
            onManifestPart(type, body);
        } catch (Failure failure) {
            rejectManifest(failure);
        }
    }

    @Override
    protected void onFailure(Failure failure) {
        requeue();
        source.onFailure(this, failure);
    }

    private void onManifestPart(MessageKind type, ByteBuf body) {
        ManifestReader pages = reader;
        if (type == MessageKind.MANIFEST && pages == null) {
            reader = new ManifestReader(swarm.wanted(), body);
        } else if (type == MessageKind.MANIFEST_PAGE && pages != null) {
            pages.admit(body);
            body.retain();
            manifestLane.run(() -> pages.add(body), () -> {});
        } else {
            throw type.unexpected();
        }
        ManifestReader whole = reader;
        if (whole != null && whole.hasAllPages()) {
            manifestLane.submit(whole::verify, manifest -> {
                if (!isEnded()) {
                    isVerified = true;
                    swarm.onManifest(whole.entry(), manifest);
                }
            });
        }
    }

    private void rejectManifest(Failure failure) {
        if (!isEnded()) {
            engine.counters().sourceEvents.increment(TransferCounters.SourceEvent.BAD_MANIFEST);
            fail(failure);
        }
    }

    private void onAnswer(MessageKind type, int block, ByteBuf body) {
        if (asked.isEmpty() || asked.element().index() != block) {
            strike("answered with block " + block + ", which was not due");
            return;
        }
        String error = type == MessageKind.BLOCK_ERROR ? Fields.printable(Fields.readText(body)) : null;
        int bytes = asked.remove().size();
        window.onAnswered(error == null ? bytes : 0, engine.loop().nowNs());
        unanswered.remove(block);
        lastBlockTookNs = engine.loop().nowNs() - waitingSinceNs;
        waitingSinceNs = engine.loop().nowNs();
        if (error != null) {
            pendingBytes -= bytes;
            onError(block, error);
        } else {
            verifying++;
            swarm.store(source, block, body, isGood -> onVerified(block, bytes, isGood));
        }
    }

    private void onError(int block, String reason) {
        engine.counters().sourceEvents.increment(TransferCounters.SourceEvent.BLOCK_ERROR);
        source.trust.onError();
        swarm.release(block, source);
        if (source.trust.isHopeless()) {
            fail(new Failure(Failure.Kind.DISK, "it could not read ten blocks in a row: " + reason));
        } else {
            swarm.dealBlocks();
        }
    }

    private void onVerified(int block, int bytes, boolean isGood) {
        pendingBytes -= bytes;
        verifying--;
        if (!isGood) {
            engine.counters().corruptChunks.increment();
            swarm.release(block, source);
            strike("sent block " + block + ", which does not match its hash");
        } else if (!isEnded()) {
            source.trust.onGoodBlock();
            source.retries.onProgress();
            swarm.transfer().onPath(source.name, stream().path());
        }
    }

    private void strike(String fault) {
        if (!isEnded()) {
            endWith(new Failure(Failure.Kind.REFUSED, "this host " + fault));
            requeue();
            source.onStrike(this, fault);
        }
    }

    private void requeue() {
        unanswered.forEach(block -> swarm.release(block, source));
        unanswered.clear();
    }
}
