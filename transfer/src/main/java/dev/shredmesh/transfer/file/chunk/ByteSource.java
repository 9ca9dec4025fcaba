package dev.shredmesh.transfer.file.chunk;

import java.io.IOException;
import java.nio.ByteBuffer;

/** A sequence of bytes that can be read anywhere. */
@FunctionalInterface
public interface ByteSource {
    /** Fills what remains of the buffer. */
    void read(long offset, ByteBuffer into) throws IOException;
}
