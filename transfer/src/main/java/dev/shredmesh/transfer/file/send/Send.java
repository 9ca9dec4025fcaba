package dev.shredmesh.transfer.file.send;

import dev.shredmesh.transfer.file.chunk.ChunkSizes;
import dev.shredmesh.transfer.file.disk.SourceTree;
import dev.shredmesh.transfer.file.engine.Backlog;
import dev.shredmesh.transfer.file.engine.Engine;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Retries;
import dev.shredmesh.transfer.file.engine.Transfer;
import dev.shredmesh.transfer.file.engine.TransferStatus;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A send from its request to its end: it makes attempts, each of which resumes from the receiver's checkpoint. */
public final class Send {

    /** A send whose parity could need more of the heap than this takes more than one place in the backlog. */
    private static final long PARITY_BYTES_PER_PLACE = 80 << 20;

    private final Retries retries;
    private final Engine engine;
    private final SendRequest request;
    private final Transfer transfer;
    private @Nullable SendAttempt attempt;
    private boolean isFirstAttempt = true;
    private boolean mayCompare = true;
    private boolean hasLostChunks;
    private @Nullable SourceTree listed;

    private Send(Engine engine, String id, SendRequest request) {
        this.engine = engine;
        this.request = request;
        this.retries = new Retries(engine.loop());
        this.transfer = engine.transfers()
                .add(id, TransferStatus.Kind.SEND, String.valueOf(request.path().getFileName()), this::stop);
    }

    public static Transfer queue(Engine engine, Backlog backlog, String id, SendRequest request, boolean hasBegun) {
        Send send = new Send(engine, id, request);
        if (hasBegun) {
            send.onBegun();
        }
        long parityBytes = request.layout().stripeParityBytes(new ChunkSizes(ChunkSizes.MAX_TOTAL_BYTES));
        send.transfer.onProblem(engine.nameOf(request.peer()), null);
        backlog.add(send.transfer, (int) (1 + parityBytes / PARITY_BYTES_PER_PLACE), send::tryOnce);
        return send.transfer;
    }

    boolean mayCompare() {
        return mayCompare;
    }

    boolean hasLostChunks() {
        return hasLostChunks;
    }

    int lossPerMille() {
        return isFirstAttempt ? request.lossPerMille() : 0;
    }

    void onBegun() {
        retries.onBegun();
    }

    void onProgress() {
        retries.onProgress();
    }

    void onFailure(Failure failure, boolean hasSentChunks) {
        attempt = null;
        Optional<Duration> delay = retries.delayAfter(failure);
        if (delay.isEmpty()) {
            transfer.fail(failure.kind().isTransient() && transfer.doneBytes() > 0 ? failure.resumable() : failure);
            return;
        }
        if (failure.kind() == Failure.Kind.INCOMPLETE) {
            // The first gap of a resumed send is as likely damage to the partial file, against which parity is wasted.
            hasLostChunks |= hasSentChunks && (transfer.status().resumedBytes() == 0 || !mayCompare);
            mayCompare = false;
            transfer.warn(failure.getMessage());
        }
        isFirstAttempt = false;
        engine.counters().retries.increment();
        transfer.await(failure);
        engine.loop().schedule(delay.get().toNanos(), this::tryOnce);
    }

    private void tryOnce() {
        if (transfer.state() == TransferStatus.State.QUEUED) {
            transfer.enter(TransferStatus.State.CONNECTING);
            engine.links().dialAhead(request.peer());
        }
        if (!transfer.state().isFinal()) {
            // The receiver's checkpoint is named for the files' sizes, so a folder that only grows keeps its first
            // listing.
            SourceTree earlier = listed;
            engine.lane(request.path(), transfer::fail)
                    .submit(
                            () -> earlier != null && earlier.stillHolds() ? earlier : SourceTree.of(request.path()),
                            this::onListed);
        }
    }

    private void onListed(SourceTree source) {
        if (transfer.state().isFinal()) {
            return;
        }
        if (source.skipped() > 0) {
            transfer.warn("links and special files are not sent: " + source.skipped() + " left out");
        }
        listed = source;
        transfer.expect(source.table().totalBytes());
        attempt = new SendAttempt(engine, this, transfer, request, source);
        attempt.start();
    }

    private void stop(Failure reason) {
        if (attempt != null) {
            attempt.abandon(reason);
        }
        transfer.fail(reason);
    }
}
