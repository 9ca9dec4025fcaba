package dev.shredmesh.node.feature.grpc.yellowstone;

import dev.shredmesh.forkgraph.pipeline.Pipeline;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.node.feature.grpc.update.Sequencer;
import dev.shredmesh.node.feature.grpc.update.Update;
import dev.shredmesh.node.feature.journal.JournalReader;
import dev.shredmesh.node.feature.journal.JournalRecord;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.MerkleHasher;
import dev.shredmesh.wire.shred.MerkleTree;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredView;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.function.BiFunction;

/** Makes updates again from the journal's shreds, by the same stages as the live stream's. It blocks on the disk. */
public final class JournalReplay {
    private static final long SECOND_NS = 1_000_000_000;
    private static final Duration OVERLAP_MARGIN = Duration.ofMinutes(1);

    private final Path directory;
    private final BiFunction<Plugin, Long, Pipeline> stages;
    private final Duration patience;

    /** Either method may throw to stop the replay. */
    interface Sink {
        void accept(Update update);

        /** The journal was paused, and lacks shreds from this time on. */
        void onPause(long sinceNs);
    }

    /** {@code patience} is the live stream's. */
    public JournalReplay(Path directory, BiFunction<Plugin, Long, Pipeline> stages, Duration patience) {
        this.patience = patience;
        this.directory = directory;
        this.stages = stages;
    }

    /** How long the live stream may still repeat what a replay gave: it holds a status until its block is given up. */
    Duration overlap() {
        return patience.plus(OVERLAP_MARGIN);
    }

    OptionalLong firstSlot() throws IOException {
        return JournalReader.ofExisting(directory).firstSlot();
    }

    /** Up to the journal's present end. Fails where records are known to be lost. Returns the time of the last, or 0. */
    long replay(long fromSlot, long notBeforeNs, Sink sink) throws IOException {
        Pass pass = new Pass(fromSlot, notBeforeNs, sink);
        try {
            JournalReader.ofExisting(directory).catchUp(fromSlot, pass);
        } catch (UncheckedIOException e) {
            throw new IOException(e.getMessage(), e);
        }
        return pass.timeNs;
    }

    private final class Pass implements JournalReader.Visitor {
        private final AdmittedShred admitted = new AdmittedShred();
        private final MerkleTree tree = new MerkleTree();
        private final MerkleHasher hasher = new MerkleHasher();
        private final long notBeforeNs;
        private final Sink sink;
        private final Sequencer updates;
        private final Pipeline pipeline;
        private long timeNs;
        /** The records' time, less the steps back of the wall clock, and less the spans in which the node was down. */
        private long steadyNs;

        Pass(long fromSlot, long notBeforeNs, Sink sink) {
            this.sink = sink;
            this.notBeforeNs = notBeforeNs;
            updates = new Sequencer(() -> timeNs, update -> {
                if (update.slot() >= fromSlot) { // The fork graph also speaks of parents that it has only heard of.
                    sink.accept(update);
                }
            });
            pipeline = stages.apply(updates, 0L);
        }

        @Override
        public void onRecord(JournalRecord record) {
            ShredView shred = record.shred();
            if (shred.isData() && record.timeNs() >= notBeforeNs) {
                advanceTo(record.timeNs());
                tree.resetTo(shred, hasher);
                System.arraycopy(tree.root(), 0, admitted.root(), 0, MerkleTree.ROOT_LENGTH);
                admitted.shred().wrap(shred.buffer(), shred.offset());
                admitted.arrival().set(Origin.FEED, steadyNs);
                pipeline.onShred(admitted.mark(false, record.isVerified()));
                pipeline.settle(steadyNs);
            }
        }

        private void advanceTo(long recordNs) {
            long second = steadyNs / SECOND_NS;
            steadyNs += Math.max(0, Math.min(SECOND_NS, recordNs - timeNs));
            timeNs = recordNs;
            if (steadyNs / SECOND_NS > second) {
                updates.onSecond();
            }
        }

        @Override
        public void onPause(long sinceNs) {
            if (sinceNs >= notBeforeNs) {
                sink.onPause(sinceNs);
            }
        }

        @Override
        public void onGap(String what) {
            throw new UncheckedIOException(what, new IOException(what));
        }
    }
}
