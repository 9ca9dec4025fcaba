package dev.shredmesh.transfer.file.share;

import dev.shredmesh.transfer.file.chunk.Buffers;
import dev.shredmesh.transfer.file.chunk.Chunk;
import dev.shredmesh.transfer.file.chunk.ChunkSizes;
import dev.shredmesh.transfer.file.chunk.Chunker;
import dev.shredmesh.transfer.file.chunk.Manifest;
import dev.shredmesh.transfer.file.disk.FileSpan;
import dev.shredmesh.transfer.file.disk.LocalFile;
import dev.shredmesh.transfer.file.engine.Engine;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Lane;
import dev.shredmesh.transfer.file.hash.Hash;
import dev.shredmesh.transfer.file.snapshot.Archive;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * The manifests of the files most recently asked for. A file is scanned once however many wait for it, and again only
 * after it has been touched. A scan that failed is not repeated for a while. The loop owns it.
 */
public final class Manifests {
    private static final int MAX_KEPT = 32;
    private static final int MAX_SCANS = 16;
    private static final long FAILURE_KEPT_NS = TimeUnit.SECONDS.toNanos(30);

    /** A scan yields its worker after this much, and can be stopped there. */
    private static final int STEP_BYTES = 8 << 20;

    private final Map<Version, CompletableFuture<Manifest>> known = new LinkedHashMap<>(2 * MAX_KEPT, 1, true);

    /** Whether an archive is cut off, which takes a read for each of its blocks to learn. */
    private final Map<Version, CompletableFuture<Boolean>> verdicts = new LinkedHashMap<>(2 * MAX_KEPT, 1, true);

    private final Engine engine;
    private int scans;
    private boolean isClosed;

    private record Version(Path path, long inode, long changedNs, long size, long modifiedNs) {
        static Version of(LocalFile file) {
            return new Version(
                    file.path(),
                    file.inode(),
                    file.changedNs(),
                    file.entry().size(),
                    file.entry().modifiedNs());
        }
    }

    public Manifests(Engine engine) {
        this.engine = engine;
    }

    /** Saves the scan of a file that has just been downloaded. */
    public void remember(LocalFile file, Manifest manifest, boolean isWholeArchive) {
        keep(known, Version.of(file), CompletableFuture.completedFuture(manifest));
        if (isWholeArchive) {
            keep(verdicts, Version.of(file), CompletableFuture.completedFuture(false));
        }
    }

    public void close() {
        isClosed = true;
    }

    boolean isKnownAs(LocalFile file, Hash root) {
        CompletableFuture<Manifest> kept = known.get(Version.of(file));
        return kept != null
                && kept.isDone()
                && !kept.isCompletedExceptionally()
                && kept.join().root().equals(root);
    }

    /** Calls one of the two on the loop, perhaps at once. */
    @SuppressWarnings("FutureReturnValueIgnored")
    void get(LocalFile file, Consumer<Manifest> then, Consumer<Failure> otherwise) {
        CompletableFuture<Manifest> manifest = known.get(Version.of(file));
        if (manifest == null && scans == MAX_SCANS) {
            otherwise.accept(new Failure(Failure.Kind.BUSY, "busy hashing " + MAX_SCANS + " files; try again later"));
            return;
        }
        (manifest == null ? scan(file) : manifest).whenComplete((made, error) -> {
            if (error instanceof Failure failure) {
                otherwise.accept(failure);
            } else {
                then.accept(made);
            }
        });
    }

    /** Calls one of the two on the loop, perhaps at once. */
    @SuppressWarnings("FutureReturnValueIgnored")
    void requireWhole(LocalFile archive, Runnable then, Consumer<Failure> otherwise) {
        CompletableFuture<Boolean> verdict = verdicts.get(Version.of(archive));
        (verdict == null ? judge(archive) : verdict).whenComplete((isCutOff, error) -> {
            if (error instanceof Failure failure) {
                otherwise.accept(failure);
            } else if (isCutOff) {
                otherwise.accept(Archive.cutOff(archive.entry().path()));
            } else {
                then.run();
            }
        });
    }

    private CompletableFuture<Boolean> judge(LocalFile archive) {
        CompletableFuture<Boolean> verdict = new CompletableFuture<>();
        keep(verdicts, Version.of(archive), verdict);
        Lane lane = engine.lane(archive.entry().path(), failure -> {
            verdicts.remove(Version.of(archive), verdict);
            verdict.completeExceptionally(failure);
        });
        lane.submit(
                () -> {
                    boolean isCutOff = Archive.isCutOff(archive.path());
                    archive.checkUnchanged();
                    return isCutOff;
                },
                verdict::complete);
        return verdict;
    }

    private CompletableFuture<Manifest> scan(LocalFile file) {
        Scan scan = new Scan(file);
        scans++;
        keep(known, Version.of(file), scan.result);
        scan.proceed(Optional.empty());
        return scan.result;
    }

    /** Beyond the bound, only work that is under way stays. */
    private static <T> void keep(
            Map<Version, CompletableFuture<T>> kept, Version version, CompletableFuture<T> result) {
        kept.put(version, result);
        Iterator<CompletableFuture<T>> eldest = kept.values().iterator();
        while (kept.size() > MAX_KEPT && eldest.hasNext()) {
            if (eldest.next().isDone()) {
                eldest.remove();
            }
        }
    }

    private final class Scan {
        final CompletableFuture<Manifest> result = new CompletableFuture<>();
        private final Manifest.Builder builder = new Manifest.Builder();
        private final LocalFile file;
        private final FileSpan span;
        private final Chunker chunker;
        private final Lane lane;

        Scan(LocalFile file) {
            this.file = file;
            this.span = FileSpan.reading(file.entry(), file.path());
            this.chunker = new Chunker(span, new ChunkSizes(file.entry().size()));
            this.lane = engine.lane(file.entry().path(), this::fail);
        }

        void proceed(Optional<Manifest> finished) {
            if (finished.isPresent()) {
                end();
                result.complete(finished.get());
            } else if (isClosed) {
                end();
            } else {
                lane.submit(this::step, this::proceed);
            }
        }

        private Optional<Manifest> step() throws IOException {
            ByteBuf scratch = Buffers.take(chunker.roomNeeded());
            try {
                for (long end = builder.totalBytes() + STEP_BYTES; chunker.hasNext() && builder.totalBytes() < end; ) {
                    Chunk chunk = chunker.next(Buffers.room(scratch));
                    builder.add(chunk.size(), chunk.hash());
                }
            } finally {
                scratch.release();
            }
            file.checkUnchanged();
            return chunker.hasNext() ? Optional.empty() : Optional.of(builder.build());
        }

        private void fail(Failure failure) {
            end();
            engine.loop().schedule(FAILURE_KEPT_NS, () -> known.remove(Version.of(file), result));
            result.completeExceptionally(failure);
        }

        private void end() {
            scans--;
            lane.finish(span::close, () -> {});
        }
    }
}
