package dev.shredmesh.transfer.file.download;

import dev.shredmesh.transfer.file.chunk.ChunkSizes;
import dev.shredmesh.transfer.file.chunk.Manifest;
import dev.shredmesh.transfer.file.chunk.Unpacker;
import dev.shredmesh.transfer.file.disk.FileEntry;
import dev.shredmesh.transfer.file.disk.FileSpan;
import dev.shredmesh.transfer.file.engine.Engine;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Lane;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Reads a whole file again and hashes every block, on two lanes at once. The manifest's root covers each block's size
 * and hash, so a file with no damaged block has that root.
 */
final class FileCheck {
    private static final int READERS = 2;
    private static final int BLOCKS_PER_STEP = 8;

    private final BitSet damaged = new BitSet();
    private final Manifest manifest;
    private final Predicate<BitSet> goesOn;
    private final Consumer<BitSet> then;
    private int next;
    private int running = READERS;

    private FileCheck(Manifest manifest, Predicate<BitSet> goesOn, Consumer<BitSet> then) {
        this.manifest = manifest;
        this.goesOn = goesOn;
        this.then = then;
    }

    /**
     * Reports the damaged blocks on the loop.
     *
     * @param goesOn asked between steps, with the damage so far
     */
    static void start(
            Engine engine,
            Manifest manifest,
            FileEntry entry,
            Path file,
            Predicate<BitSet> goesOn,
            Consumer<BitSet> then,
            Consumer<Failure> otherwise) {
        FileCheck check = new FileCheck(manifest, goesOn, then);
        for (int i = 0; i < READERS; i++) {
            check.new Reader(engine, entry, file, otherwise).proceed(List.of());
        }
    }

    private final class Reader {
        private final FileSpan span;
        private final Unpacker unpacker = new Unpacker(new ChunkSizes(manifest.totalBytes()));
        private final Consumer<Failure> otherwise;
        private final Lane lane;

        Reader(Engine engine, FileEntry entry, Path file, Consumer<Failure> otherwise) {
            this.span = FileSpan.rereading(entry, file);
            this.otherwise = otherwise;
            this.lane = engine.lane(file, this::fail);
        }

        void proceed(List<Integer> found) {
            found.forEach(damaged::set);
            int first = next;
            int end = Math.min(manifest.count(), first + BLOCKS_PER_STEP);
            if (first < end && goesOn.test(damaged)) {
                next = end;
                lane.submit(() -> check(first, end), this::proceed);
            } else {
                lane.finish(this::close, () -> {
                    if (--running == 0) {
                        then.accept(damaged);
                    }
                });
            }
        }

        private List<Integer> check(int first, int end) throws IOException {
            List<Integer> found = new ArrayList<>();
            for (int index = first; index < end; index++) {
                if (!unpacker.isIn(span, manifest.chunk(index))) {
                    found.add(index);
                }
            }
            return found;
        }

        private void fail(Failure failure) {
            lane.finish(this::close, () -> otherwise.accept(failure));
        }

        private void close() throws IOException {
            unpacker.close();
            span.close();
        }
    }
}
