package dev.shredmesh.node.feature.journal;

import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.file.FileErrors;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.ShredListener;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.agrona.CloseHelper;
import org.agrona.concurrent.SystemEpochNanoClock;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The journal's one writer, by an OS lock that dies with the process. No fault of the disk leaves this class: the journal
 * pauses, counts what it drops, and tries a new segment each second. One thread at a time; any may read the figures.
 */
final class JournalWriter implements ShredListener, AutoCloseable {
    static final String LOCK_FILE = "writer.lock";

    private static final Logger LOG = LoggerFactory.getLogger(JournalWriter.class);
    private static final long UPKEEP_NS = TimeUnit.SECONDS.toNanos(1);

    /** A smaller difference is the jitter of reading two clocks, and would put records out of order. */
    private static final long CLOCK_STEP_NS = TimeUnit.MILLISECONDS.toNanos(5);

    /** A new queue writes its first pages before any room can be reserved for them. */
    private static final long MARGIN_BYTES = 2L * SegmentWriter.RESERVE_BYTES;

    private static final long NO_SLOT = -1;

    private final Path directory;
    private final JournalLimits limits;
    private final Machine machine;
    private final Retention retention;
    private final Counter records;
    private final Counter dropped;
    private @Nullable FileChannel lock;
    private @Nullable SegmentWriter segment;
    private long nextNumber;
    private long segmentStartNs;
    private long upkeepDueNs;
    private long epochOffsetNs;
    private long firstDroppedNs;
    /** The highest that the present pause has cost a shred. */
    private long droppedSlot = NO_SLOT;

    private volatile long bytes;
    private volatile @Nullable String problem;

    /** The clocks and the disk. */
    interface Machine {
        Machine REAL = new Machine() {};

        default long nanoTime() {
            return System.nanoTime();
        }

        default long epochNs() {
            return SystemEpochNanoClock.INSTANCE.nanoTime();
        }

        default long freeBytes(Path directory) {
            return directory.toFile().getUsableSpace();
        }
    }

    JournalWriter(Path directory, JournalLimits limits, Machine machine, Metrics metrics) {
        this.directory = directory;
        this.limits = limits;
        this.machine = machine;
        this.retention = new Retention(limits, metrics);
        this.records = metrics.counter("sof_journal_records_total", "Shreds written to the journal.");
        this.dropped = metrics.counter("sof_journal_dropped_total", "Shreds not written while the journal was paused.");
        metrics.gauge("sof_journal_bytes", "The size of the journal.", () -> (double) bytes);
        metrics.gauge(
                "sof_journal_paused",
                "1 while a full or failing disk keeps the journal from being written.",
                () -> problem == null ? 0 : 1);
    }

    /** Throws {@link UserException} for what only the operator can mend. A full disk is not such a thing. */
    void open() {
        followClock();
        try {
            resume();
        } catch (AccessDeniedException | FileAlreadyExistsException e) {
            throw new UserException(
                    JournalService.DIRECTORY + "=" + directory + ": expected a directory that this user may write to",
                    e);
        } catch (UserException e) {
            throw e;
        } catch (IOException | RuntimeException | InternalError e) {
            pause(e);
        }
    }

    @Override
    public void onShred(AdmittedShred admitted) {
        if (problem == null) {
            try {
                segmentWithRoom().append(admitted, admitted.arrival().timeNs() + epochOffsetNs);
                records.increment();
                return;
            } catch (IOException | RuntimeException | InternalError e) {
                pause(e);
            }
        }
        dropped.increment();
        if (droppedSlot == NO_SLOT) {
            firstDroppedNs = admitted.arrival().timeNs() + epochOffsetNs;
        }
        droppedSlot = Math.max(droppedSlot, admitted.shred().slot());
    }

    /** Call often: it acts once a second. */
    void upkeep() {
        long nowNs = machine.nanoTime();
        if (nowNs - upkeepDueNs < 0) {
            return;
        }
        followClock();
        try {
            if (problem != null) {
                resume();
            } else if (segment != null && !segment.isIntact()) {
                throw new IOException("its newest segment was deleted or cut");
            } else if (segment != null && !segment.isEmpty() && nowNs - segmentStartNs >= limits.segmentAgeNs()) {
                closeSegment();
            }
            prune();
        } catch (IOException | RuntimeException | InternalError e) {
            pause(e);
        }
    }

    Path directory() {
        return directory;
    }

    long records() {
        return records.get();
    }

    long dropped() {
        return dropped.get();
    }

    long bytes() {
        return bytes;
    }

    /** Why the journal is paused, if it is. */
    Optional<String> problem() {
        return Optional.ofNullable(problem);
    }

    @Override
    public void close() {
        abandonSegment();
        CloseHelper.quietClose(lock);
    }

    private SegmentWriter segmentWithRoom() throws IOException {
        if (segment != null && segment.bytes() >= limits.segmentBytes() - SegmentWriter.RESERVE_BYTES) {
            closeSegment();
            prune();
        }
        SegmentWriter current = segment != null ? segment : openSegment();
        if (current.needsRoom()) {
            checkFreeSpace();
            current.reserve();
        }
        return current;
    }

    /** Starts from what the directory holds now, since the operator may have made room in it. */
    private void resume() throws IOException {
        lockDirectory();
        retention.clear();
        for (Segment old : Segment.list(directory)) {
            retention.add(old);
            nextNumber = Math.max(nextNumber, old.number() + 1);
        }
        prune();
        SegmentWriter first = openSegment();
        first.reserve();
        if (droppedSlot != NO_SLOT) {
            first.segment().pause(new Segment.Pause(firstDroppedNs, droppedSlot));
            droppedSlot = NO_SLOT;
        }
        if (problem != null) {
            LOG.info("The journal is being written again");
            problem = null;
        }
    }

    private void lockDirectory() throws IOException {
        Path file = directory.resolve(LOCK_FILE);
        if (lock != null && Files.exists(file)) {
            return;
        }
        CloseHelper.quietClose(lock);
        lock = null;
        if (!Files.isDirectory(directory)) {
            Files.createDirectories(directory);
        }
        FileChannel channel = FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        try {
            if (channel.tryLock() == null) {
                throw new OverlappingFileLockException();
            }
            lock = channel;
        } catch (OverlappingFileLockException e) {
            throw new UserException(
                    JournalService.DIRECTORY + "=" + directory + ": another node writes this journal", e);
        } finally {
            if (lock == null) {
                channel.close();
            }
        }
    }

    private SegmentWriter openSegment() throws IOException {
        checkFreeSpace();
        segmentStartNs = machine.nanoTime();
        Segment next = Segment.of(directory, nextNumber++);
        try {
            segment = new SegmentWriter(next, nowMs());
            return segment;
        } finally {
            if (segment == null && Files.exists(next.folder())) {
                next.delete();
            }
        }
    }

    private void closeSegment() throws IOException {
        SegmentWriter closing = segment;
        segment = null;
        if (closing != null) {
            closing.close();
            retention.add(closing.segment());
        }
    }

    private void abandonSegment() {
        try {
            closeSegment();
        } catch (IOException | RuntimeException | InternalError e) {
            LOG.debug("A journal segment stays unsealed; its records can still be read", e);
        }
    }

    private void prune() throws IOException {
        retention.prune(nowMs());
        bytes = retention.bytes() + (segment == null ? 0 : segment.bytes());
    }

    private void checkFreeSpace() throws IOException {
        if (machine.freeBytes(directory) - MARGIN_BYTES < limits.minFreeBytes()) {
            throw new IOException(
                    Files.isDirectory(directory)
                            ? "its disk has less free than SOF_JOURNAL_MIN_FREE_BYTES (" + limits.minFreeBytes() + ")"
                            : "its directory is gone");
        }
    }

    private void pause(Throwable cause) {
        abandonSegment();
        String reason = cause instanceof IOException io
                ? FileErrors.reason(io)
                : Objects.toString(cause.getMessage(), cause.toString());
        if (problem == null) {
            LOG.warn("The journal in {} is paused, and forwarding goes on: {}", directory, reason);
        }
        problem = reason;
    }

    private void followClock() {
        long nowNs = machine.nanoTime();
        long offsetNs = machine.epochNs() - nowNs;
        if (Math.abs(offsetNs - epochOffsetNs) > CLOCK_STEP_NS) {
            epochOffsetNs = offsetNs;
        }
        upkeepDueNs = nowNs + UPKEEP_NS;
    }

    private long nowMs() {
        return TimeUnit.NANOSECONDS.toMillis(machine.epochNs());
    }
}
