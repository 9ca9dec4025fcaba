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
import java.util.List;
import java.util.Optional;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** A send from its request to its end: it makes attempts, each of which resumes from the receiver's checkpoint. */
public final class Send {
    private static final List<Duration> RETRY_DELAYS =
            LongStream.of(2, 4, 8, 16, 32).mapToObj(Duration::ofSeconds).toList();
    private static final int MAX_RETRIES = 100;

    /** A send whose parity could need more of the heap than this takes more than one place in the backlog. */
    private static final long PARITY_BYTES_PER_PLACE = 80 << 20;

    private final Retries retries = new Retries(RETRY_DELAYS, MAX_RETRIES);
    private final Engine engine;
    private final SendRequest request;
    private final Transfer transfer;
    private @Nullable SendAttempt attempt;
    private boolean isFirstAttempt = true;
    private boolean mayCompare = true;

    private Send(Engine engine, String id, SendRequest request) {
        this.engine = engine;
        this.request = request;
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

    int lossPerMille() {
        return isFirstAttempt ? request.lossPerMille() : 0;
    }

    void onBegun() {
        retries.onBegun();
    }

    void onProgress() {
        retries.onProgress();
    }

    void onFailure(Failure failure) {
        attempt = null;
        Optional<Duration> delay = retries.delayAfter(failure);
        if (delay.isEmpty()) {
            transfer.fail(failure.kind().isTransient() && transfer.doneBytes() > 0 ? failure.resumable() : failure);
            return;
        }
        if (failure.kind() == Failure.Kind.INCOMPLETE) {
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
        }
        if (!transfer.state().isFinal()) {
            engine.lane(request.path(), transfer::fail).submit(() -> SourceTree.of(request.path()), this::onListed);
        }
    }

    private void onListed(SourceTree source) {
        if (transfer.state().isFinal()) {
            return;
        }
        if (source.skipped() > 0) {
            transfer.warn("links and special files are not sent: " + source.skipped() + " left out");
        }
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
