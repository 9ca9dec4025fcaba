package dev.shredmesh.node.feature.journal;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** Reads the segments that a journal has when the reader is made, in order of arrival. It takes no lock, and writes nothing. */
public final class JournalReader {
    private final List<Segment> segments;

    /** Takes a journal's content. */
    public interface Visitor {
        void onRecord(JournalRecord record) throws IOException;

        /** Records are missing here, as the sentence says. */
        void onGap(String what);
    }

    JournalReader(Path directory) throws IOException {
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

    /** Both slots are included. */
    public void read(long fromSlot, long toSlot, Visitor visitor) throws IOException {
        for (Segment segment : segments) {
            Optional<Segment.Seal> seal = segment.seal();
            if (seal.isEmpty()
                    || (seal.get().firstSlot() <= toSlot && seal.get().lastSlot() >= fromSlot)) {
                read(segment, seal.map(Segment.Seal::records).orElse(0), fromSlot, toSlot, visitor);
            }
        }
    }

    private static void read(Segment segment, int written, long fromSlot, long toSlot, Visitor visitor)
            throws IOException {
        SegmentReader reader;
        try {
            Optional<Path> file = segment.queueFile();
            if (file.isEmpty() && written == 0) {
                return;
            }
            reader = new SegmentReader(file.orElseThrow(
                    () -> new NoSuchFileException(segment.folder().toString())));
        } catch (NoSuchFileException pruned) {
            visitor.onGap(segment.folder() + " was deleted before it was read");
            return;
        }
        try (reader) {
            for (JournalRecord record = reader.next(); record != null; record = reader.next()) {
                long slot = record.shred().slot();
                if (slot >= fromSlot && slot <= toSlot) {
                    visitor.onRecord(record);
                }
            }
            if (reader.lostOf(written) > 0) {
                visitor.onGap(segment.folder() + " is cut or damaged: " + reader.lostOf(written)
                        + " of its records are lost");
            }
        }
    }
}
