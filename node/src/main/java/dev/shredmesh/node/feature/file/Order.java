package dev.shredmesh.node.feature.file;

import dev.shredmesh.transfer.file.disk.SafePath;
import dev.shredmesh.transfer.file.download.DownloadRequest;
import dev.shredmesh.transfer.file.send.SendRequest;
import dev.shredmesh.transfer.file.stripe.StripeLayout;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A send or a download as the user gave it: what a command tells the node, and what the node keeps until it has ended.
 *
 * @param bytesPerSec 0 for no limit of its own
 */
public record Order(@Nullable Upload send, @Nullable Fetch download, boolean compress, long bytesPerSec) {
    /** See {@link SendRequest}. The path is absolute. */
    public record Upload(
            String path, String peer, SendRequest.Parity parity, StripeLayout stripes, int streams, int lossPerMille) {}

    /**
     * See {@link DownloadRequest}.
     *
     * @param directory absolute, or null for the receive directory
     * @param snapshot see {@link DownloadRequest#isSnapshot}
     */
    public record Fetch(
            String name,
            @Nullable String root,
            List<String> peers,
            @Nullable String directory,
            boolean snapshot) {}

    /** Whether both download a file of one name to one place, from whichever peers. */
    boolean hasTargetOf(Order other) {
        return download != null
                && other.download != null
                && SafePath.lastName(download.name).equals(SafePath.lastName(other.download.name))
                && Objects.equals(download.directory, other.download.directory);
    }

    /** Orders with the same subject would write the same files. */
    List<Object> subject() {
        if (send != null) {
            return List.of(send.path, send.peer.toLowerCase(Locale.ROOT));
        }
        Fetch fetch = Objects.requireNonNull(download);
        return List.of(fetch.name, fetch.peers.get(0).toLowerCase(Locale.ROOT), String.valueOf(fetch.directory));
    }
}
