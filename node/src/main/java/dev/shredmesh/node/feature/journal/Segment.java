package dev.shredmesh.node.feature.journal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.shredmesh.node.settings.UserException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * One folder of the journal, {@code vFORMAT-NUMBER}, which holds a queue of its own. A writer only ever opens a new one,
 * so nothing that a crash leaves behind (a held lock, an empty or a cut file) can stall it.
 */
record Segment(Path folder, long number) {
    static final int FORMAT = 1;

    private static final Pattern NAME = Pattern.compile("v([1-9][0-9]{0,8})-([0-9]{10,18})");
    private static final Pattern SEAL = Pattern.compile("records ([0-9]{1,9})\nslots ([0-9]{1,18}) ([0-9]{1,18})\n");
    private static final String SEAL_FILE = "sealed";
    private static final Pattern PAUSE = Pattern.compile("since ([0-8]?[0-9]{1,18})\nslot ([0-9]{1,18})\n");
    private static final String PAUSE_FILE = "paused";
    private static final int MAX_NOTE_BYTES = 128;

    /** What a segment held when it was closed. One that is being written, or whose writer was killed, has none. */
    record Seal(int records, long firstSlot, long lastSlot) {}

    /** Shreds were dropped just before a segment: from this time since 1970, and of slots up to this one. */
    record Pause(long sinceNs, long lastSlot) {}

    /** The room that a segment takes, and when it was last written to. */
    record Usage(long bytes, long modifiedMs) {}

    static Segment of(Path journal, long number) {
        return new Segment(journal.resolve(String.format(Locale.ROOT, "v%d-%010d", FORMAT, number)), number);
    }

    /** Oldest first. Whatever else lies in the directory is not ours. A newer format is a {@link UserException}. */
    static List<Segment> list(Path journal) throws IOException {
        List<Segment> segments = new ArrayList<>();
        for (Path folder : entriesOf(journal)) {
            Matcher name = NAME.matcher(folder.getFileName().toString());
            if (name.matches() && Files.isDirectory(folder)) {
                if (Integer.parseInt(name.group(1)) > FORMAT) {
                    throw new UserException(folder + ": a newer shredmesh wrote this journal (format " + name.group(1)
                            + "); upgrade, or use another directory");
                }
                segments.add(new Segment(folder, Long.parseLong(name.group(2))));
            }
        }
        segments.sort(Comparator.comparingLong(Segment::number));
        return segments;
    }

    /** Empty if the writer died before it made one. */
    Optional<Path> queueFile() throws IOException {
        return entriesOf(folder).stream()
                .filter(file -> file.toString().endsWith(".cq4"))
                .findFirst();
    }

    Usage usage() throws IOException {
        long bytes = 0;
        for (Path file : entriesOf(folder)) {
            bytes += Files.size(file);
        }
        return new Usage(
                bytes, Files.getLastModifiedTime(queueFile().orElse(folder)).toMillis());
    }

    void seal(Seal seal) throws IOException {
        Files.writeString(
                folder.resolve(SEAL_FILE),
                "records " + seal.records + "\nslots " + seal.firstSlot + " " + seal.lastSlot + "\n");
    }

    Optional<Seal> seal() throws IOException {
        return note(SEAL_FILE, SEAL)
                .map(seal -> new Seal(
                        Integer.parseInt(seal.group(1)), Long.parseLong(seal.group(2)), Long.parseLong(seal.group(3))));
    }

    void pause(Pause pause) throws IOException {
        Files.writeString(folder.resolve(PAUSE_FILE), "since " + pause.sinceNs + "\nslot " + pause.lastSlot + "\n");
    }

    Optional<Pause> pause() throws IOException {
        return note(PAUSE_FILE, PAUSE)
                .map(pause -> new Pause(Long.parseLong(pause.group(1)), Long.parseLong(pause.group(2))));
    }

    /** The seal goes last, so that a reader which finds no queue file can still tell what it missed. */
    void delete() throws IOException {
        Optional<Path> queueFile = queueFile();
        if (queueFile.isPresent()) {
            Files.delete(queueFile.get());
        }
        for (Path file : entriesOf(folder)) {
            Files.delete(file);
        }
        Files.delete(folder);
    }

    private Optional<Matcher> note(String file, Pattern form) throws IOException {
        try (InputStream in = Files.newInputStream(folder.resolve(file))) {
            return Optional.of(form.matcher(new String(in.readNBytes(MAX_NOTE_BYTES), US_ASCII)))
                    .filter(Matcher::matches);
        } catch (NoSuchFileException none) {
            return Optional.empty();
        }
    }

    private static List<Path> entriesOf(Path directory) throws IOException {
        try (Stream<Path> entries = Files.list(directory)) {
            return entries.toList();
        } catch (UncheckedIOException e) {
            throw new IOException(e.getMessage(), e);
        }
    }
}
