package dev.shredmesh.node.feature.journal;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Reads the whole records of a queue file, whatever else is in it. The library's tailer maps the file, so a cut one
 * faults, and it stops at the first hole. This uses plain reads, and steps over all that is not a record: the queue's
 * own headers and indices, and damage. The file may be written to, shortened or deleted meanwhile.
 *
 * <p>In a queue file each document follows its length, which is a little-endian u32 at a multiple of four.
 */
final class SegmentReader implements Closeable {
    private static final int STEP = Integer.BYTES;

    private final FileChannel file;
    private final ByteBuffer window = ByteBuffer.allocate(1 << 18).limit(0);
    private final UnsafeBuffer bytes = new UnsafeBuffer(window);
    private final JournalRecord record = new JournalRecord();
    private long windowStart;
    private long position;
    private int nextOrdinal;
    private long lost;

    SegmentReader(Path queueFile) throws IOException {
        file = FileChannel.open(queueFile);
    }

    /** The next whole record, valid until the next call; null at the present end. */
    @Nullable
    JournalRecord next() throws IOException {
        long from = position;
        boolean isFound = seek();
        if (isFound && record.ordinal() != nextOrdinal) {
            // A live writer may have filled in what we saw as blank. It has passed there now, so look once more.
            position = from;
            load();
            isFound = seek();
        }
        if (!isFound) {
            position = from; // A later call finds what a live writer has added.
            load();
            return null;
        }
        lost += Math.max(0, record.ordinal() - nextOrdinal);
        nextOrdinal = record.ordinal() + 1;
        position += STEP + record.length();
        return record;
    }

    /** The records that were passed over as damaged, and those missing at the end of a file that held this many. */
    long lostOf(int recordsWritten) {
        return lost + Math.max(0, recordsWritten - nextOrdinal);
    }

    @Override
    public void close() throws IOException {
        file.close();
    }

    private boolean seek() throws IOException {
        for (; holds(STEP); position += STEP) {
            int length = bytes.getInt(offset(), LITTLE_ENDIAN);
            if (JournalRecord.isLength(length)
                    && holds(STEP + length)
                    && record.decode(bytes, offset() + STEP, length)) {
                return true;
            }
        }
        return false;
    }

    private boolean holds(int length) throws IOException {
        if (offset() + length > window.limit()) {
            load();
        }
        return offset() + length <= window.limit();
    }

    private int offset() {
        return (int) (position - windowStart);
    }

    private void load() throws IOException {
        windowStart = position;
        window.clear();
        int count = 0;
        while (count >= 0 && window.hasRemaining()) {
            count = file.read(window, windowStart + window.position());
        }
        window.flip();
    }
}
