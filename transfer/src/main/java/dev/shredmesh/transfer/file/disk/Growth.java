package dev.shredmesh.transfer.file.disk;

import dev.shredmesh.transfer.file.chunk.Buffers;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.hash.Blake3;
import dev.shredmesh.transfer.file.hash.Hash;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Tells a file that has been added to since its folder was listed from one that has been rewritten. A log is known by a
 * hash of both its ends. Only the files written last get one, so that a folder of many files is not read twice.
 */
public final class Growth {
    static final Growth NONE = new Growth(Map.of(), Set.of());

    private static final int MAX_LOGS = 256;
    private static final int END_BYTES = 64 << 10;
    private static final int TRIES = 3;

    /** As the node's journal names a segment's folder and the files of its queue. */
    private static final Pattern SEGMENT_FILE = Pattern.compile("(?:^|/)v1-\\d{10,18}/[^/]+\\.cq4t?$");

    private final Map<Path, Hash> endsOfLogs;
    private final Set<Path> openSegments;

    private Growth(Map<Path, Hash> endsOfLogs, Set<Path> openSegments) {
        this.endsOfLogs = endsOfLogs;
        this.openSegments = openSegments;
    }

    /** Replaces each file that it hashes with how it stands now, so that the size and the hash are of one moment. */
    static Growth of(List<LocalFile> files) throws IOException {
        Set<Path> openSegments = new HashSet<>();
        for (LocalFile file : files) {
            String name = file.entry().path();
            if (name.contains(".cq4")
                    && SEGMENT_FILE.matcher(name).find()
                    && !Files.exists(file.path().resolveSibling("sealed"))) {
                openSegments.add(file.path());
            }
        }
        List<Integer> latest = IntStream.range(0, files.size())
                .boxed()
                .filter(index -> !files.get(index).entry().isDirectory())
                .sorted(Comparator.comparingLong(index -> -files.get(index).changedNs()))
                .limit(MAX_LOGS)
                .toList();
        Map<Path, Hash> endsOfLogs = new HashMap<>();
        for (int index : latest) {
            // Again if a write came between the two. A busy log is never still, and keeps its last try.
            for (int tries = 0; tries < TRIES; tries++) {
                LocalFile file = files.get(index);
                endsOfLogs.remove(file.path());
                endsOf(file).ifPresent(ends -> endsOfLogs.put(file.path(), ends));
                LocalFile now =
                        file.now().filter(same -> same.inode() == file.inode()).orElse(file);
                if (now.equals(file) || tries == TRIES - 1) {
                    break;
                }
                files.set(index, now);
            }
        }
        return new Growth(endsOfLogs, openSegments);
    }

    /** Whether the file may grow, and must otherwise stay as it is. */
    boolean isLog(LocalFile listed) {
        return endsOfLogs.containsKey(listed.path()) && !openSegments.contains(listed.path());
    }

    /** What has become of a file since it was listed. */
    enum Fate {
        SAME,
        GROWN,
        CHANGED
    }

    Fate fateOf(LocalFile listed) throws IOException {
        LocalFile now = listed.now().orElse(null);
        if (listed.entry().isDirectory() || listed.equals(now)) {
            return Fate.SAME;
        }
        return now != null && explains(listed, now) ? Fate.GROWN : Fate.CHANGED;
    }

    /**
     * Whether a file that has been touched still holds what it held. The journal fills its open segment in place, through
     * a map, but never changes a record, and its reader steps over one that is not whole. So any reading of it will do.
     */
    private boolean explains(LocalFile listed, LocalFile now) throws IOException {
        long addedBytes = now.entry().size() - listed.entry().size();
        if (now.inode() != listed.inode() || addedBytes < 0) {
            return false;
        }
        return isLog(listed)
                ? addedBytes > 0 && endsOf(listed).equals(Optional.ofNullable(endsOfLogs.get(listed.path())))
                : openSegments.contains(listed.path());
    }

    /** Of the bytes that were listed. Empty if they are no longer all there. */
    private static Optional<Hash> endsOf(LocalFile file) throws IOException {
        long size = file.entry().size();
        int headBytes = (int) Math.min(size, END_BYTES);
        int tailBytes = (int) Math.min(size - headBytes, END_BYTES);
        ByteBuf scratch = Buffers.take(2 * END_BYTES);
        try (FileSpan span = FileSpan.reading(file.entry(), file.path())) {
            ByteBuffer ends = Buffers.room(scratch);
            span.read(0, ends.limit(headBytes));
            span.read(size - tailBytes, ends.limit(headBytes + tailBytes));
            return Optional.of(Blake3.of(ends.flip()));
        } catch (Failure cutOrRemoved) {
            return Optional.empty();
        } finally {
            scratch.release();
        }
    }
}
