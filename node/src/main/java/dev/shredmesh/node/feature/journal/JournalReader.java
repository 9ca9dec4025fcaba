package dev.shredmesh.node.feature.journal;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Reads the segments that a journal has when the reader is made, in order of arrival. It takes no lock, and writes nothing. */
public final class JournalReader {
    private final Path directory;
    private final List<Segment> segments;

    /** Takes a journal's content. */
    public interface Visitor {
        void onRecord(JournalRecord record) throws IOException;

        /** Records are missing here, as the sentence says. */
        void onGap(String what);

        /** For {@link #catchUp}: from this time since 1970 up to here, shreds of the slots asked for were not written. */
        default void onPause(long sinceNs) {}
    }

    JournalReader(Path directory) throws IOException {
        this.directory = directory;
        segments = Segment.list(directory);
    }

    /** Refuses a directory in which no node has ever kept a journal. */
    public static JournalReader ofExisting(Path directory) throws IOException {
        JournalReader journal = new JournalReader(directory);
        if (journal.isEmpty() && !Files.exists(directory.resolve(JournalWriter.LOCK_FILE))) {
            throw new IOException("it holds no journal");
        }
        return journal;
    }

    boolean isEmpty() {
        return segments.isEmpty();
    }

    /** The slot of the oldest record; the next one if older segments are gone, since they may have held its start. */
    public OptionalLong firstSlot() throws IOException {
        for (Segment segment : segments) {
            try (SegmentReader reader = open(segment)) {
                JournalRecord first = reader == null ? null : reader.next();
                if (first != null) {
                    return OptionalLong.of(
                            first.shred().slot() + (segments.get(0).number() > 0 ? 1 : 0));
                }
            }
        }
        return OptionalLong.empty();
    }

    /** Both slots are included. */
    public void read(long fromSlot, long toSlot, Visitor visitor) throws IOException {
        for (Segment segment : segments) {
            read(segment, fromSlot, toSlot, visitor, false);
        }
    }

    /** Goes on into segments that are made meanwhile, and returns on reaching the writer. */
    public void catchUp(long fromSlot, Visitor visitor) throws IOException {
        Optional<Segment> next = segments.stream().findFirst();
        while (next.isPresent()) {
            Segment segment = next.get();
            segment.pause()
                    .filter(pause -> pause.lastSlot() >= fromSlot)
                    .ifPresent(pause -> visitor.onPause(pause.sinceNs()));
            next = read(segment, fromSlot, Long.MAX_VALUE, visitor, true);
            if (next.isPresent() && next.get().number() > segment.number() + 1 && !segments.contains(next.get())) {
                visitor.onGap("the segments after " + segment.folder() + " are missing");
            }
        }
    }

    /** If asked, gives the segment that follows. */
    private Optional<Segment> read(Segment segment, long fromSlot, long toSlot, Visitor visitor, boolean findsNext)
            throws IOException {
        Optional<Segment.Seal> seal = segment.seal();
        if (seal.isPresent() && (seal.get().firstSlot() > toSlot || seal.get().lastSlot() < fromSlot)) {
            return findsNext ? after(segment) : Optional.empty();
        }
        int written = seal.map(Segment.Seal::records).orElse(0);
        try (SegmentReader reader = open(segment)) {
            if (reader == null) {
                if (written > 0 || !Files.isDirectory(segment.folder())) {
                    visitor.onGap(segment.folder() + " was deleted before it was read");
                }
                return findsNext ? after(segment) : Optional.empty();
            }
            drain(reader, fromSlot, toSlot, visitor);
            Optional<Segment> next = findsNext ? after(segment) : Optional.empty();
            if (next.isPresent()) {
                drain(reader, fromSlot, toSlot, visitor); // What the writer added just before it moved on.
            }
            if (reader.lostOf(written) > 0) {
                visitor.onGap(segment.folder() + " is cut or damaged: " + reader.lostOf(written)
                        + " of its records are lost");
            }
            return next;
        }
    }

    private Optional<Segment> after(Segment segment) throws IOException {
        List<Segment> known =
                segment.number() < segments.get(segments.size() - 1).number() ? segments : Segment.list(directory);
        return known.stream().filter(other -> other.number() > segment.number()).findFirst();
    }

    private static void drain(SegmentReader reader, long fromSlot, long toSlot, Visitor visitor) throws IOException {
        for (JournalRecord record = reader.next(); record != null; record = reader.next()) {
            long slot = record.shred().slot();
            if (slot >= fromSlot && slot <= toSlot) {
                visitor.onRecord(record);
            }
        }
    }

    /** Null if the segment has no file, or has none any more. */
    private static @Nullable SegmentReader open(Segment segment) throws IOException {
        try {
            Optional<Path> file = segment.queueFile();
            return file.isEmpty() ? null : new SegmentReader(file.get());
        } catch (NoSuchFileException pruned) {
            return null;
        }
    }
}
