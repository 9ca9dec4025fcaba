package dev.shredmesh.node.feature.journal;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.node.platform.net.LibC;
import dev.shredmesh.wire.shred.AdmittedShred;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.queue.ExcerptAppender;
import net.openhft.chronicle.queue.RollCycles;
import net.openhft.chronicle.queue.impl.single.SingleChronicleQueue;
import net.openhft.chronicle.queue.impl.single.SingleChronicleQueueBuilder;
import net.openhft.chronicle.wire.DocumentContext;
import net.openhft.chronicle.wire.Wire;
import org.agrona.BitUtil;

/**
 * Appends to one new segment. The queue's clock stands still, so it never rolls: we do, long before its index is full.
 *
 * <p>A store to a mapped page that the disk has no room for is a SIGBUS. So zeros are first written ahead of the queue,
 * by plain writes, where a full disk is an {@link IOException}. What lies behind the queue's window leaves the page cache,
 * so the journal does not crowd out a validator's pages.
 */
final class SegmentWriter implements Closeable {
    /** How much room is taken at a time. */
    static final int RESERVE_BYTES = 1 << 19;

    /** Mapped pages count as resident memory, so the window is small. */
    private static final int MAPPED_BYTES = 4 << 20;

    /** More than a record and the index page that the queue may put beside it. */
    private static final int HEADROOM_BYTES = 1 << 16;

    /** One write makes one large page of the cache, where the file system can, and so few faults. */
    private static final byte[] ZEROS = new byte[RESERVE_BYTES];

    static {
        System.setProperty("chronicle.analytics.disable", "true");
        System.setProperty("chronicle.announcer.disable", "true");
        System.setProperty("chronicle.disk.monitor.disable", "true");
    }

    private final Segment segment;
    private final JournalRecord record = new JournalRecord();
    private final SingleChronicleQueue queue;
    private final ExcerptAppender appender;
    private final Path path;
    private final RandomAccessFile file;
    private long writtenBytes;
    private long reservedBytes;
    private long uncachedBytes;
    private int records;
    private long firstSlot = Long.MAX_VALUE;
    private long lastSlot;

    SegmentWriter(Segment segment, long nowMs) throws IOException {
        this.segment = segment;
        Files.createDirectory(segment.folder());
        queue = SingleChronicleQueueBuilder.binary(segment.folder())
                .rollCycle(RollCycles.FAST_DAILY)
                .timeProvider(() -> nowMs)
                .blockSize(MAPPED_BYTES)
                .build();
        try {
            appender = queue.createAppender();
            appender.singleThreadedCheckDisabled(true); // Opened by the thread that starts the node.
            try (DocumentContext title = appender.writingDocument(true)) {
                Wire wire = requireNonNull(title.wire());
                wire.write("shredmeshJournal").int32(Segment.FORMAT);
                writtenBytes = wire.bytes().writePosition();
            }
            reservedBytes = BitUtil.align(writtenBytes, Long.BYTES) + Long.BYTES;
            path = segment.queueFile()
                    .orElseThrow(() -> new NoSuchFileException(segment.folder().toString()));
            file = new RandomAccessFile(path.toFile(), "rw");
        } catch (IOException | RuntimeException | InternalError e) {
            queue.close();
            throw e;
        }
    }

    /** Whether {@link #reserve} must come before the next {@link #append}. */
    boolean needsRoom() {
        return reservedBytes - writtenBytes < HEADROOM_BYTES;
    }

    void reserve() throws IOException {
        file.seek(reservedBytes);
        file.write(ZEROS);
        reservedBytes += ZEROS.length;
        if (writtenBytes - uncachedBytes >= 3L * MAPPED_BYTES) {
            uncachedBytes = writtenBytes - 2L * MAPPED_BYTES;
            LibC.uncache(path, uncachedBytes);
        }
    }

    void append(AdmittedShred admitted, long timeNs) {
        record.encode(admitted, records, timeNs);
        try (DocumentContext document = appender.writingDocument()) {
            Bytes<?> bytes = requireNonNull(document.wire()).bytes();
            bytes.write(record.bytes(), 0, record.length());
            writtenBytes = bytes.writePosition();
        }
        records++;
        firstSlot = Math.min(firstSlot, record.shred().slot());
        lastSlot = Math.max(lastSlot, record.shred().slot());
    }

    Segment segment() {
        return segment;
    }

    long bytes() {
        return writtenBytes;
    }

    boolean isEmpty() {
        return records == 0;
    }

    /** False once someone else has deleted or cut the file. */
    boolean isIntact() throws IOException {
        return Files.exists(path) && file.length() >= reservedBytes;
    }

    /** Gives back the room that was not used. A segment with no record leaves nothing behind. */
    @Override
    public void close() throws IOException {
        try (file) {
            queue.close();
            file.setLength(Math.min(file.length(), writtenBytes + HEADROOM_BYTES));
        }
        if (isEmpty()) {
            segment.delete();
        } else {
            segment.seal(new Segment.Seal(records, firstSlot, lastSlot));
        }
    }
}
