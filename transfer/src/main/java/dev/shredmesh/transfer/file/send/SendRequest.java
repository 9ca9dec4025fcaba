package dev.shredmesh.transfer.file.send;

import dev.shredmesh.transfer.file.stripe.StripeLayout;
import dev.shredmesh.wire.key.Pubkey;
import java.nio.file.Path;

/**
 * A file or directory to send, and how.
 *
 * @param streams 0 chooses by the path
 * @param bytesPerSec 0 for no limit of its own
 * @param lossPerMille a drill: this share of the first attempt's chunks is left out or corrupted, by turns
 */
public record SendRequest(
        Path path,
        Pubkey peer,
        Parity parity,
        StripeLayout layout,
        int streams,
        boolean compress,
        long bytesPerSec,
        int lossPerMille) {
    public static final int MAX_STREAMS = 32;

    /** When parity is sent. */
    public enum Parity {
        /** For a drill, and after an attempt whose chunks did not all arrive whole. The transport itself is reliable. */
        AUTO,
        ALWAYS,
        NEVER
    }

    public SendRequest {
        if (streams < 0 || streams > MAX_STREAMS) {
            throw new IllegalArgumentException("a send has 1 to " + MAX_STREAMS + " streams, not " + streams);
        }
    }
}
