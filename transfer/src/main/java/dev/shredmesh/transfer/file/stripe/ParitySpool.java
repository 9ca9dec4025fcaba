package dev.shredmesh.transfer.file.stripe;

import dev.shredmesh.transfer.file.chunk.ByteSource;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;

/** A scratch file with a fixed place for each parity shard that a receiver may hold. It is made on first use. */
public final class ParitySpool implements Closeable {
    private final Path file;
    private final int placeBytes;
    private @Nullable FileChannel channel;

    /** A shard in the spool, until its place is used again. */
    public record Shard(FileChannel channel, long position, int length) implements ByteSource {
        @Override
        public void read(long offset, ByteBuffer into) throws IOException {
            for (long start = position + offset - into.position(); into.hasRemaining(); ) {
                if (channel.read(into, start + into.position()) < 0) {
                    throw new EOFException("the parity file was cut short");
                }
            }
        }
    }

    public ParitySpool(Path file, int placeBytes) {
        this.file = file;
        this.placeBytes = placeBytes;
    }

    public Shard keep(int place, ByteBuffer bytes) throws IOException {
        if (channel == null) {
            channel = FileChannel.open(
                    file,
                    StandardOpenOption.CREATE,
                    StandardOpenOption.READ,
                    StandardOpenOption.WRITE,
                    StandardOpenOption.DELETE_ON_CLOSE);
        }
        Shard shard = new Shard(channel, (long) place * placeBytes, bytes.remaining());
        while (bytes.hasRemaining()) {
            channel.write(bytes, shard.position + shard.length - bytes.remaining());
        }
        return shard;
    }

    @Override
    public void close() throws IOException {
        if (channel != null) {
            channel.close();
        }
    }
}
