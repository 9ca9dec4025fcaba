package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.metric.Counter;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.TimeUnit;

/** The rate of a counter over the last two seconds, sampled by the control thread. */
final class RateMeter {
    private static final long SAMPLE_NS = TimeUnit.MILLISECONDS.toNanos(200);
    private static final long WINDOW_NS = TimeUnit.SECONDS.toNanos(2);
    private static final double PEAK_HALF_LIFE_NS = 3e9;

    private final Counter counter;
    private final Deque<Sample> samples = new ArrayDeque<>();
    private double perSec;
    private double peakPerSec;

    private record Sample(long timeNs, long count) {}

    RateMeter(Counter counter, long nowNs) {
        this.counter = counter;
        samples.add(new Sample(nowNs, counter.get()));
    }

    void sample(long nowNs) {
        long stepNs = nowNs - samples.getLast().timeNs;
        if (stepNs < SAMPLE_NS) {
            return;
        }
        Sample latest = new Sample(nowNs, counter.get());
        while (samples.size() > 1 && nowNs - samples.getFirst().timeNs > WINDOW_NS + SAMPLE_NS) {
            samples.removeFirst();
        }
        Sample oldest = samples.getFirst();
        samples.add(latest);
        perSec = (latest.count - oldest.count) * 1e9 / Math.max(WINDOW_NS, nowNs - oldest.timeNs);
        peakPerSec = Math.max(perSec, peakPerSec * Math.pow(0.5, stepNs / PEAK_HALF_LIFE_NS));
    }

    double perSec() {
        return perSec;
    }

    /** The highest rate of late, fading. */
    double peakPerSec() {
        return peakPerSec;
    }

    boolean isMoving() {
        return perSec > 0 || counter.get() > samples.getLast().count;
    }
}
