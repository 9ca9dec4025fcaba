package dev.shredmesh.bench.rig;

import java.util.Locale;
import org.HdrHistogram.Histogram;

/**
 * What a {@link Driver} saw after the warm-up. A delay runs from just before a shred is sent until the sink's kernel
 * takes it; a shred that was rebuilt before it was sent has none.
 *
 * @param wrong datagrams that were altered, unknown or repeated
 * @param cpuNs of all the subject's threads
 */
public record Measurement(int sent, int delivered, int wrong, double rate, long cpuNs, Histogram delaysNs) {
    public double lostPercent() {
        return 100.0 * (sent - delivered) / sent;
    }

    public double cpuUsPerShred() {
        return (double) cpuNs / 1e3 / sent;
    }

    public double delayUs(double percentile) {
        return (double) delaysNs.getValueAtPercentile(percentile) / 1e3;
    }

    @Override
    public String toString() {
        return String.format(
                Locale.ROOT,
                "%,7.0f/s  lost %.4f %%  wrong %d  cpu %.2f us  p50 %.1f us  p99 %.1f us  p99.9 %.1f us",
                rate,
                lostPercent(),
                wrong,
                cpuUsPerShred(),
                delayUs(50),
                delayUs(99),
                delayUs(99.9));
    }
}
