package dev.shredmesh.repair.server;

import dev.shredmesh.wire.key.Pubkey;
import java.util.Set;

/**
 * The budgets of the repair server.
 *
 * @param bytesPerSec all that it sends, in any one second
 * @param unstakedBytesPerSec the part of that for keys with no stake that are not allow-listed
 */
public record ServerSettings(
        long bytesPerSec, long unstakedBytesPerSec, int requestsPerPeerPerSec, Set<Pubkey> allowlist) {
    public static final ServerSettings DEFAULT = new ServerSettings(12_000_000, 1_000_000, 256, Set.of());

    public ServerSettings {
        allowlist = Set.copyOf(allowlist);
    }
}
