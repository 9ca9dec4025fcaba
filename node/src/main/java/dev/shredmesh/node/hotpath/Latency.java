package dev.shredmesh.node.hotpath;

import dev.shredmesh.wire.metric.Metrics;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.SingleWriterRecorder;

/** From the kernel's receipt of a shred until it has been sent to the last destination, over the last 10 to 20 seconds. */
final class Latency {
    private static final long HIGHEST_NS = TimeUnit.HOURS.toNanos(1);
    private static final long WINDOW_NS = TimeUnit.SECONDS.toNanos(10);
    private static final long BACKED_UP_FROM_NS = TimeUnit.MILLISECONDS.toNanos(5);
    /** A pause or a lost time slice makes shreds late too, but only a standing queue keeps them so. */
    private static final long BACKED_UP_AFTER_NS = TimeUnit.MILLISECONDS.toNanos(50);

    private static final long BACKED_UP_FOR_NS = TimeUnit.MILLISECONDS.toNanos(500);
    private static final int DIGITS = 2;

    private final SingleWriterRecorder recorder = new SingleWriterRecorder(HIGHEST_NS, DIGITS);
    private Histogram interval = recorder.getIntervalHistogram();
    private Histogram current = new Histogram(HIGHEST_NS, DIGITS);
    private Histogram previous = new Histogram(HIGHEST_NS, DIGITS);
    private long windowStartNs = System.nanoTime();
    private boolean wasLate;
    private long lateSinceNs;
    private volatile long backedUpUntilNs = windowStartNs;

    record Report(long count, double p50Us, double p90Us, double p99Us, double p999Us, double maxUs) {}

    Latency(Metrics metrics) {
        metrics.family(
                "sof_relay_latency_seconds",
                "From a shred's arrival in the kernel until its last destination was served, over the last 10 to 20 s.",
                Metrics.Kind.GAUGE,
                samples -> {
                    Histogram recent = recent(System.nanoTime());
                    for (String quantile : List.of("0.5", "0.9", "0.99", "0.999", "1")) {
                        samples.add(
                                (double) recent.getValueAtPercentile(100 * Double.parseDouble(quantile)) / 1e9,
                                "quantile",
                                quantile);
                    }
                });
    }

    /** On the relay thread. */
    void record(long arrivalNs, long nowNs) {
        long latencyNs = nowNs - arrivalNs;
        boolean isLate = latencyNs > BACKED_UP_FROM_NS;
        if (isLate) {
            lateSinceNs = wasLate ? lateSinceNs : arrivalNs;
            if (nowNs - lateSinceNs > BACKED_UP_AFTER_NS) {
                backedUpUntilNs = nowNs + BACKED_UP_FOR_NS;
            }
        }
        wasLate = isLate;
        recorder.recordValue(Math.max(0, Math.min(HIGHEST_NS, latencyNs)));
    }

    boolean isBackedUp(long nowNs) {
        return nowNs - backedUpUntilNs < 0;
    }

    Report report(long nowNs) {
        Histogram recent = recent(nowNs);
        return new Report(
                recent.getTotalCount(),
                us(recent, 50),
                us(recent, 90),
                us(recent, 99),
                us(recent, 99.9),
                us(recent, 100));
    }

    /** Call every second or so, so that the windows turn while nobody reads. */
    synchronized void advance(long nowNs) {
        if (nowNs - windowStartNs >= WINDOW_NS) {
            Histogram oldest = previous;
            previous = current;
            current = oldest;
            current.reset();
            windowStartNs = nowNs;
        }
        interval = recorder.getIntervalHistogram(interval);
        current.add(interval);
    }

    private synchronized Histogram recent(long nowNs) {
        advance(nowNs);
        Histogram sum = current.copy();
        sum.add(previous);
        return sum;
    }

    private static double us(Histogram histogram, double percentile) {
        return Math.rint((double) histogram.getValueAtPercentile(percentile) / 100) / 10;
    }
}
