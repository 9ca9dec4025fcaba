package dev.shredmesh.transfer.file.snapshot;

import com.github.luben.zstd.ZstdIOException;
import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import dev.shredmesh.transfer.file.engine.Failure;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;

/**
 * Tells whether a zstd or LZ4 file has been cut off, from the headers of its frames and blocks: a few bytes in every
 * 128 KiB. It does not judge the content, or a file of another format.
 */
public final class Archive {
    private static final int ZSTD = 0xFD2FB528;
    private static final int LZ4 = 0x184D2204;
    private static final int SKIPPABLE = 0x184D2A50;
    private static final int TAR_BLOCK_BYTES = 512;
    private static final int TAR_MAGIC_AT = 257;

    /** Validators write frames of 32 MiB. A much longer last frame is an archive's only one. */
    private static final long MAX_LAST_FRAME_BYTES = 256 << 20;

    private final ByteBuffer word = ByteBuffer.allocate(Integer.BYTES).order(ByteOrder.LITTLE_ENDIAN);
    private final FileChannel file;
    private long at;

    private Archive(FileChannel file) {
        this.file = file;
    }

    /** Throws a {@link Failure} if it is cut off. */
    public static void requireWhole(Path path, String name) throws IOException {
        if (isCutOff(path)) {
            throw cutOff(name);
        }
    }

    public static Failure cutOff(String name) {
        return new Failure(Failure.Kind.NOT_FOUND, name + " is empty or cut off");
    }

    public static boolean isCutOff(Path path) throws IOException {
        try (FileChannel file = FileChannel.open(path)) {
            return !new Archive(file).isWhole();
        } catch (EOFException | ZstdIOException cut) {
            return true;
        }
    }

    private boolean isWhole() throws IOException {
        long lastZstdFrame = -1;
        do {
            long start = at;
            int magic = next(4);
            if (magic == ZSTD) {
                lastZstdFrame = start;
                skipZstdFrame();
            } else if (magic == LZ4) {
                skipLz4Frame();
            } else if ((magic & ~0xF) == SKIPPABLE) {
                skip(Integer.toUnsignedLong(next(4)));
            } else {
                // Zeros are room that a writer has set aside and not filled.
                return start == 0 && magic != 0;
            }
        } while (at < file.size());
        return at == file.size() && (lastZstdFrame < 0 || !isTar() || endsTar(lastZstdFrame));
    }

    /** RFC 8878, 3.1.1. */
    private void skipZstdFrame() throws IOException {
        int flags = next(1);
        int windowBytes = (flags & 0x20) == 0 ? 1 : 0;
        int sizeBytes = flags >> 6 == 0 ? 1 - windowBytes : 1 << (flags >> 6);
        skip(windowBytes + (1 << (flags & 3) >> 1) + sizeBytes);
        int header;
        do {
            header = nextNonZero(3);
            boolean isRunOfOneByte = (header >> 1 & 3) == 1;
            skip(isRunOfOneByte ? 1 : header >> 3);
        } while ((header & 1) == 0);
        skip((flags & 4) == 0 ? 0 : 4);
    }

    private void skipLz4Frame() throws IOException {
        int flags = next(1);
        skip(2 + ((flags & 8) == 0 ? 0 : 8) + ((flags & 1) == 0 ? 0 : 4));
        for (int header = next(4); header != 0; header = next(4)) {
            skip((header & 0x7FFFFFFFL) + ((flags & 0x10) == 0 ? 0 : 4));
        }
        skip((flags & 4) == 0 ? 0 : 4);
    }

    private boolean isTar() throws IOException {
        try (InputStream content = contentFrom(0)) {
            String head = new String(content.readNBytes(TAR_BLOCK_BYTES), StandardCharsets.ISO_8859_1);
            return head.startsWith("ustar", TAR_MAGIC_AT);
        }
    }

    /** A writer that stops between two frames leaves a sound zstd file, but no end mark of tar: two blocks of zeros. */
    private boolean endsTar(long lastFrame) throws IOException {
        long zeros = 0;
        long total = 0;
        if (file.size() - lastFrame > MAX_LAST_FRAME_BYTES) {
            return true;
        }
        try (InputStream content = contentFrom(lastFrame)) {
            byte[] bytes = new byte[1 << 16];
            for (int count = content.read(bytes);
                    count > 0 && total <= MAX_LAST_FRAME_BYTES;
                    count = content.read(bytes)) {
                int end = count;
                while (end > 0 && bytes[end - 1] == 0) {
                    end--;
                }
                zeros = end == 0 ? zeros + count : count - end;
                total += count;
            }
        }
        return total > MAX_LAST_FRAME_BYTES || zeros >= Math.min(total, 2 * TAR_BLOCK_BYTES);
    }

    /** Closing it leaves the file open. */
    private InputStream contentFrom(long frame) throws IOException {
        return new ZstdInputStreamNoFinalizer(new FilterInputStream(Channels.newInputStream(file.position(frame))) {
            @Override
            public void close() {}
        });
    }

    /** No encoder writes an empty block that is not the last, and a tail of zeros would read as millions of them. */
    private int nextNonZero(int bytes) throws IOException {
        int value = next(bytes);
        if (value == 0) {
            throw new EOFException();
        }
        return value;
    }

    private int next(int bytes) throws IOException {
        if (file.read(word.clear().putInt(0, 0).limit(bytes), at) < bytes) {
            throw new EOFException();
        }
        at += bytes;
        return word.clear().getInt(0);
    }

    private void skip(long bytes) {
        at += bytes;
    }
}
