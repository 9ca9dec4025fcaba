package dev.shredmesh.node.feature.journal;

import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayDeque;

/** The closed segments, of which it deletes the oldest: by age, and to leave room for one more within the size limit. */
final class Retention {
    private final JournalLimits limits;
    private final Counter pruned;
    private final ArrayDeque<Kept> kept = new ArrayDeque<>();
    private long bytes;

    private record Kept(Segment segment, Segment.Usage usage) {}

    Retention(JournalLimits limits, Metrics metrics) {
        this.limits = limits;
        this.pruned = metrics.counter(
                "sof_journal_pruned_segments_total", "Journal segments deleted for their age or for room.");
    }

    /** Segments come oldest first. */
    void add(Segment segment) throws IOException {
        if (Files.exists(segment.folder())) {
            Segment.Usage usage = segment.usage();
            kept.add(new Kept(segment, usage));
            bytes += usage.bytes();
        }
    }

    void clear() {
        kept.clear();
        bytes = 0;
    }

    long bytes() {
        return bytes;
    }

    void prune(long nowMs) throws IOException {
        while (!kept.isEmpty() && isDue(kept.getFirst(), nowMs)) {
            Kept oldest = kept.getFirst();
            if (Files.exists(oldest.segment.folder())) {
                oldest.segment.delete();
                pruned.increment();
            }
            bytes -= kept.removeFirst().usage.bytes();
        }
    }

    private boolean isDue(Kept oldest, long nowMs) {
        return bytes > limits.maxBytes() - limits.segmentBytes()
                || nowMs - oldest.usage.modifiedMs() > limits.maxAge().toMillis();
    }
}
