package dev.shredmesh.transfer.file.share;

import dev.shredmesh.transfer.file.chunk.ChunkSizes;
import dev.shredmesh.transfer.file.disk.LocalFile;
import dev.shredmesh.transfer.file.engine.Engine;
import dev.shredmesh.transfer.file.engine.Slots;
import dev.shredmesh.transfer.link.StreamHandler;
import dev.shredmesh.wire.key.Pubkey;
import java.util.List;
import java.util.function.Supplier;

/** Answers peers that browse and download. The loop owns it. */
public final class ShareServer {
    final Slots downloads = new Slots("download streams served", 20, 6);
    final Slots queries = new Slots("listings and look-ups", 64, 16);
    final Manifests manifests;

    private final Engine engine;
    private final Supplier<List<Share>> shares;

    public ShareServer(Engine engine, Manifests manifests, Supplier<List<Share>> shares) {
        this.engine = engine;
        this.manifests = manifests;
        this.shares = shares;
    }

    /** The handler of a stream that opens with a request for a listing, a root or blocks. */
    public StreamHandler newHandler() {
        return new ShareSession(engine, this);
    }

    /** Hashes a shared file now, so that its first download need not wait. A directory's are hashed when asked for. */
    public void prepare(Share share) {
        engine.lane(share.name(), ignored -> {}).submit(() -> LocalFile.of(share.path(), share.name()), file -> {
            if (!file.entry().isDirectory() && file.entry().size() <= ChunkSizes.MAX_TOTAL_BYTES) {
                manifests.get(file, ignored -> {}, ignored -> {});
            }
        });
    }

    List<Share> sharesOf(Pubkey peer) {
        return shares.get().stream().filter(share -> share.permits(peer)).toList();
    }
}
