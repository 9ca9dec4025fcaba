package dev.shredmesh.transfer.link.grant;

import dev.shredmesh.wire.key.Pubkey;

/**
 * What one peer may send and receive through this carrier, over all of its circuits.
 *
 * @param budgetBytes or {@link #UNLIMITED}
 * @param expiresAtMs on the wall clock, or {@link #UNLIMITED}
 */
public record Grant(Pubkey peer, long budgetBytes, long usedBytes, long expiresAtMs) {
    public static final long UNLIMITED = Long.MAX_VALUE;

    public long remainingBytes() {
        return budgetBytes == UNLIMITED ? UNLIMITED : Math.max(0, budgetBytes - usedBytes);
    }

    public long timeLeftMs(long nowMs) {
        return expiresAtMs == UNLIMITED ? UNLIMITED : Math.max(0, expiresAtMs - nowMs);
    }
}
