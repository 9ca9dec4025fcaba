package dev.shredmesh.transfer.file.chunk;

import dev.shredmesh.transfer.file.hash.Blake3;
import dev.shredmesh.transfer.file.hash.Hash;
import java.io.IOException;
import java.nio.ByteBuffer;

/** A chunk's place in its transfer, and the hash of its raw bytes. */
public record Chunk(int index, long offset, int size, Hash hash) {
    public long end() {
        return offset + size;
    }

    /** Whether the source holds this chunk. The scratch buffer must have room for it. */
    public boolean isIn(ByteSource source, ByteBuffer scratch) throws IOException {
        source.read(offset, scratch.clear().limit(size));
        return matches(scratch.flip());
    }

    public boolean matches(ByteBuffer bytes) {
        return bytes.remaining() == size && Blake3.of(bytes).equals(hash);
    }
}
