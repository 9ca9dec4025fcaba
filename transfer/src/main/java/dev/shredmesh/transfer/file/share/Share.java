package dev.shredmesh.transfer.file.share;

import dev.shredmesh.transfer.file.disk.SafePath;
import dev.shredmesh.wire.key.Pubkey;
import java.nio.file.Path;
import java.util.Set;

/**
 * A shared file, or a directory with whatever it holds at the time of asking.
 *
 * @param name what peers call it; a directory's files are {@code name/...}
 * @param peers who may see it; if empty, every added peer
 */
public record Share(String name, Path path, Set<Pubkey> peers) {
    public Share {
        SafePath.check(name);
        peers = Set.copyOf(peers);
    }

    public boolean permits(Pubkey peer) {
        return peers.isEmpty() || peers.contains(peer);
    }
}
