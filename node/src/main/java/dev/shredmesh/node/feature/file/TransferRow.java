package dev.shredmesh.node.feature.file;

import dev.shredmesh.transfer.file.engine.Sizes;
import dev.shredmesh.transfer.file.engine.TransferStatus;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A transfer as one row of a table. */
public record TransferRow(
        String id,
        String kind,
        String name,
        String state,
        String progress,
        String rate,
        String peers,
        @Nullable String note) {
    public static TransferRow of(TransferStatus status) {
        return new TransferRow(
                status.id(),
                status.kind().label(),
                status.name(),
                status.state().label(),
                progressOf(status),
                Sizes.format(status.bytesPerSec()) + "/s",
                peersOf(status),
                status.message());
    }

    public static String progressOf(TransferStatus status) {
        return percentOf(status) + "% of " + Sizes.format(status.totalBytes());
    }

    public static int percentOf(TransferStatus status) {
        if (status.totalBytes() == 0) {
            return status.state() == TransferStatus.State.DONE ? 100 : 0;
        }
        return (int) (100 * status.doneBytes() / status.totalBytes());
    }

    /** Each peer's path, and with several, its share of what has moved. */
    public static String peersOf(TransferStatus status) {
        long moved = Math.max(
                1,
                status.peers().stream()
                        .mapToLong(TransferStatus.PeerShare::bytes)
                        .sum());
        return status.peers().stream()
                .map(peer -> peer.name()
                        + (status.peers().size() > 1 ? " " + Math.round(100.0 * peer.bytes() / moved) + "%" : "")
                        + (peer.problem() != null ? " (down)" : peer.path() != null ? " (" + peer.path() + ")" : ""))
                .collect(Collectors.joining(", "));
    }
}
