package dev.shredmesh.repair.server;

import dev.shredmesh.wire.key.Pubkey;
import java.util.Set;

/**
 * The budgets of the repair server.
 *
 * @param bytesPerSec all that it sends, in any one second
 * @param unstakedBytesPerSec the part of that for keys with no stake that are not allow-listed
 * @param requestsPerPeerPerSec for each key that is not allow-listed
 * @param allowlist keys that go first, are held to {@code bytesPerSec} alone, and may have a private feed's shreds
 */
public record ServerSettings(
        long bytesPerSec, long unstakedBytesPerSec, int requestsPerPeerPerSec, Set<Pubkey> allowlist) {
    /** Below this the burst that a budget allows would not hold one reply. */
    public static final long MIN_BYTES_PER_SEC = 3000;

    public static final ServerSettings DEFAULT = new ServerSettings(12_000_000, 1_000_000, 256, Set.of());

    public ServerSettings {
        allowlist = Set.copyOf(allowlist);
    }
}
