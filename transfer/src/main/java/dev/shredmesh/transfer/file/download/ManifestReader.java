package dev.shredmesh.transfer.file.download;

import dev.shredmesh.transfer.file.chunk.ChunkSizes;
import dev.shredmesh.transfer.file.chunk.Manifest;
import dev.shredmesh.transfer.file.disk.FileEntry;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Fields;
import dev.shredmesh.transfer.file.hash.Hash;
import dev.shredmesh.transfer.file.share.Wanted;
import io.netty.buffer.ByteBuf;

/** Takes a peer's manifest page by page, and yields it only if it is the wanted file's. */
final class ManifestReader {
    private static final int ENTRY_BYTES = Integer.BYTES + Hash.BYTES;

    private final Manifest.Builder builder = new Manifest.Builder();
    private final Wanted wanted;
    private final FileEntry entry;
    private final ChunkSizes sizes;
    private final int depth;
    private int awaited;

    /** From the body of the manifest's first message. */
    ManifestReader(Wanted wanted, ByteBuf header) {
        this.wanted = wanted;
        this.entry = FileEntry.read(header);
        this.sizes = new ChunkSizes(entry.size());
        this.awaited = header.readInt();
        this.depth = header.isReadable() ? header.readUnsignedShort() : Wanted.LEAST_DEPTH;
        require(depth > 0, "allows no request");
        require(
                !entry.isDirectory() && entry.size() <= ChunkSizes.MAX_TOTAL_BYTES,
                "is not that of a file of at most 1 TiB");
        require(wanted.size() == Wanted.ANY_SIZE || wanted.size() == entry.size(), "is for a file of another size");
        require(awaited >= 0 && awaited <= sizes.maxCount(), "has an impossible number of chunks");
    }

    FileEntry entry() {
        return entry;
    }

    /** How many blocks the peer lets this node ask for ahead. */
    int depth() {
        return depth;
    }

    /** On the loop, before the page is queued, so that no more is ever queued than was declared. */
    void admit(ByteBuf page) {
        int entries = page.readableBytes() / ENTRY_BYTES;
        require(
                entries > 0 && entries <= awaited && page.readableBytes() % ENTRY_BYTES == 0,
                "has a page of the wrong length");
        awaited -= entries;
    }

    boolean hasAllPages() {
        return awaited == 0;
    }

    /** On a lane. Releases the page. */
    void add(ByteBuf page) {
        try {
            while (page.isReadable()) {
                require(
                        sizes.permits(builder.add(page.readInt(), Fields.readHash(page))),
                        "has a chunk of an impossible size");
            }
        } finally {
            page.release();
        }
    }

    /** On the lane. The root covers every size and hash, so two manifests that pass are the same. */
    Manifest verify() {
        require(builder.totalBytes() == entry.size(), "has chunks that do not add up to the file's size");
        Manifest manifest = builder.build();
        require(manifest.root().equals(wanted.root()), "does not match the root hash");
        return manifest;
    }

    private static void require(boolean holds, String fault) {
        if (!holds) {
            throw new Failure(Failure.Kind.PROTOCOL, "its manifest " + fault);
        }
    }
}
