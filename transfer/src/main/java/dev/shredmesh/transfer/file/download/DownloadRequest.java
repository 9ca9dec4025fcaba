package dev.shredmesh.transfer.file.download;

import dev.shredmesh.transfer.file.disk.SafePath;
import dev.shredmesh.transfer.file.hash.Hash;
import dev.shredmesh.transfer.file.share.Wanted;
import dev.shredmesh.wire.key.Pubkey;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A file to download.
 *
 * @param peers the first is trusted to say which root the name has, unless a root is given
 * @param bytesPerSec 0 for no limit of its own
 * @param size of the root's file, with which a peer finds it under any name, or {@link Wanted#ANY_SIZE}
 * @param isSnapshot whether an archive that is cut off is refused, and a whole one replaces what has its name
 */
public record DownloadRequest(
        String name,
        @Nullable Hash root,
        List<Pubkey> peers,
        Path directory,
        boolean compress,
        long bytesPerSec,
        long size,
        boolean isSnapshot) {
    public static final int MAX_PEERS = 8;

    public DownloadRequest {
        peers = peers.stream().distinct().toList();
        SafePath.check(name);
        if (peers.isEmpty() || peers.size() > MAX_PEERS) {
            throw new IllegalArgumentException("a download draws on 1 to " + MAX_PEERS + " peers, not " + peers.size());
        }
    }

    public DownloadRequest(
            String name, @Nullable Hash root, List<Pubkey> peers, Path directory, boolean compress, long bytesPerSec) {
        this(name, root, peers, directory, compress, bytesPerSec, Wanted.ANY_SIZE, false);
    }
}
