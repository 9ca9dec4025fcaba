package dev.shredmesh.transfer.file.engine;

import dev.shredmesh.wire.metric.Metrics;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One transfer at one moment, as {@code --json} prints it.
 *
 * @param doneBytes what the receiving end holds
 * @param resumedBytes what it held when the latest attempt began
 * @param wireBytes what crossed the network for it: compressed, with parity and repeats
 * @param bytesPerSec over the last few seconds, or over the whole transfer once it has ended
 * @param path where the result is, on the receiving end
 * @param message why it failed or what it waits for; or, once done, a remark
 * @param cause the kind of failure that it ended in or waits after, as the metrics name it
 */
public record TransferStatus(
        String id,
        Kind kind,
        String name,
        State state,
        long totalBytes,
        long doneBytes,
        long resumedBytes,
        long wireBytes,
        long repairedChunks,
        long bytesPerSec,
        long elapsedMs,
        @Nullable Long secondsLeft,
        @Nullable String root,
        @Nullable String path,
        @Nullable String message,
        @Nullable String cause,
        List<String> warnings,
        List<PeerShare> peers) {

    /** This node's part. */
    public enum Kind {
        SEND,
        RECEIVE,
        DOWNLOAD,
        SERVE;

        public String label() {
            return Metrics.labelOf(this);
        }
    }

    /** Where a transfer stands. */
    public enum State {
        QUEUED,
        CONNECTING,
        RUNNING,
        /** Between attempts. */
        WAITING,
        VERIFYING,
        DONE,
        FAILED,
        CANCELLED;

        public boolean isFinal() {
            return this == DONE || this == FAILED || this == CANCELLED;
        }

        public String label() {
            return Metrics.labelOf(this);
        }
    }

    /**
     * What one peer has moved.
     *
     * @param path lan, direct or relayed, once connected
     * @param problem why it is not in use
     */
    public record PeerShare(
            String name,
            long bytes,
            @Nullable String path,
            @Nullable String problem) {}
}
