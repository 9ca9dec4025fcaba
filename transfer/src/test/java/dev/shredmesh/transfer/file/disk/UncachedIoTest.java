package dev.shredmesh.transfer.file.disk;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.transfer.file.hash.Hash;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class UncachedIoTest {
    /** The file is sparse, so it takes only the room of what is written. */
    @Test
    void unalignedRunsInAnyOrderLeaveTheirNeighboursWhole(@TempDir Path directory) throws IOException {
        FileEntry entry = new FileEntry("large", false, UncachedIo.MIN_FILE_BYTES + 77, 0, 0);
        Random random = new Random(1);
        byte[] tail = new byte[3_000_000];
        random.nextBytes(tail);
        long start = entry.size() - tail.length;
        List<ByteBuffer> runs = new ArrayList<>();
        for (int at = 0; at < tail.length; at = runs.get(runs.size() - 1).limit()) {
            runs.add(ByteBuffer.wrap(tail, at, Math.min(tail.length - at, 1 + random.nextInt(400_000))));
        }
        Collections.shuffle(runs, random);

        try (Staging staging = Staging.open(new TargetDirectory(directory), Hash.ZERO, new FileTable(List.of(entry)))) {
            for (ByteBuffer run : runs) {
                staging.write(start + run.position(), run.duplicate());
            }
            Path part = staging.partAtFullLength(0);
            assertThat(part).hasSize(entry.size());
            try (FileSpan cached = FileSpan.reading(entry, part);
                    FileSpan uncached = FileSpan.rereading(entry, part)) {
                for (ByteBuffer run : runs) {
                    for (FileSpan span : List.of(cached, uncached)) {
                        ByteBuffer read = ByteBuffer.allocate(run.remaining());
                        span.read(start + run.position(), read);
                        assertThat(read.flip()).isEqualTo(run);
                    }
                }
            }
        }
    }
}
