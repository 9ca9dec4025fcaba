package dev.shredmesh.transfer.file.disk;

import dev.shredmesh.transfer.file.chunk.Buffers;
import io.netty.buffer.ByteBuf;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import org.agrona.BitUtil;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes long runs of large files with O_DIRECT. A snapshot then evicts nothing from the page cache, leaves no
 * dirty pages for fsync, and costs the kernel no copy. One thread at a time, and the only writer of its files.
 */
final class UncachedIo implements Closeable {
    static final long MIN_FILE_BYTES = 512L << 20;

    private static final int MIN_RUN_BYTES = 128 << 10;
    private static final int MAX_RUN_BYTES = 4 << 20;
    private static final int BLOCK_BYTES = 4096;

    private final IntFunction<Path> paths;
    private final StandardOpenOption[] access;
    private @Nullable FileChannel channel;
    private @Nullable ByteBuf memory;
    private int openFile = -1;
    private boolean isUnsupported;

    UncachedIo(IntFunction<Path> paths, StandardOpenOption... access) {
        this.paths = paths;
        this.access = access;
    }

    /** Moves all that remains of the buffer, or returns false and leaves it to the page cache. */
    boolean move(int file, long fileBytes, long position, ByteBuffer buffer, boolean isWrite) throws IOException {
        int length = buffer.remaining();
        int lead = (int) (position % BLOCK_BYTES);
        int padded = BitUtil.align(lead + length, BLOCK_BYTES);
        long start = position - lead;
        boolean suits = fileBytes >= MIN_FILE_BYTES
                && length >= MIN_RUN_BYTES
                && length <= MAX_RUN_BYTES
                && start + padded <= fileBytes;
        FileChannel direct = suits ? channelOf(file) : null;
        if (direct == null) {
            return false;
        }
        ByteBuffer blocks = blocks();
        if (!isWrite) {
            if (direct.read(blocks.slice(0, padded), start) != padded) {
                return false;
            }
            buffer.put(blocks.slice(lead, length));
            return true;
        }
        // The first and last blocks also hold bytes of the neighbouring chunks.
        int last = padded - BLOCK_BYTES;
        boolean isWritten = direct.read(blocks.slice(0, BLOCK_BYTES), start) == BLOCK_BYTES
                && direct.read(blocks.slice(last, BLOCK_BYTES), start + last) == BLOCK_BYTES
                && direct.write(
                                blocks.put(lead, buffer, buffer.position(), length)
                                        .limit(padded),
                                start)
                        == padded;
        buffer.position(isWritten ? buffer.limit() : buffer.position());
        return isWritten;
    }

    @Override
    public void close() throws IOException {
        if (memory != null) {
            memory.release();
            memory = null;
        }
        closeChannel();
    }

    private @Nullable FileChannel channelOf(int file) throws IOException {
        if (file != openFile && !isUnsupported) {
            closeChannel();
            Set<OpenOption> options = new HashSet<>(List.of(access));
            options.add(LinkOption.NOFOLLOW_LINKS);
            try {
                options.add(directOption());
                isUnsupported = Files.getFileStore(paths.apply(file)).getBlockSize() != BLOCK_BYTES;
                channel = isUnsupported ? null : FileChannel.open(paths.apply(file), options);
                openFile = file;
            } catch (IOException | UnsupportedOperationException | ReflectiveOperationException notOnThisFileSystem) {
                isUnsupported = true;
            }
        }
        return channel;
    }

    private ByteBuffer blocks() {
        if (memory == null) {
            memory = Buffers.reserve(MAX_RUN_BYTES + 3 * BLOCK_BYTES);
        }
        return Buffers.room(memory).alignedSlice(BLOCK_BYTES);
    }

    private void closeChannel() throws IOException {
        FileChannel open = channel;
        channel = null;
        openFile = -1;
        if (open != null) {
            open.close();
        }
    }

    /** By name, because javac warns of any mention of the class, in a way that nothing turns off. */
    private static OpenOption directOption() throws ReflectiveOperationException {
        return (OpenOption) Class.forName("com.sun.nio.file.ExtendedOpenOption")
                .getField("DIRECT")
                .get(null);
    }
}
