package dev.shredmesh.transfer.link.pool;

import dev.shredmesh.transfer.link.packet.Cause;
import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * What {@code status} shows of one carrier. A budget of 0 means signalling only.
 *
 * @param failure why the last reservation failed, unless there is one now
 */
public record CarrierView(
        Pubkey key,
        InetSocketAddress address,
        boolean isConfigured,
        String state,
        @Nullable Cause failure,
        int circuits,
        double health,
        double score,
        long budgetBytes,
        long usedBytes,
        long remainingBytes,
        long timeLeftMs,
        long circuitMs) {
    /** In words, why a carrier holds no reservation for this node. */
    public static String explain(Cause failure) {
        return switch (failure) {
            case FULL -> "it is full";
            case WRONG_KEY -> "it has another key";
            case SILENT -> "it does not answer";
            default -> "it dropped the reservation";
        };
    }
}
