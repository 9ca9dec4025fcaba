package dev.shredmesh.gossip.peer;

/**
 * What a peer has been worth, from 0 to 1: {@code delivery * reliability * (0.6 usefulness + 0.25 speed + 0.15 uptime)}.
 * Each term but uptime is a moving average, so both a good and a bad past fade.
 */
public final class Score {
    private static final double SAMPLE_WEIGHT = 0.25;
    private static final double HALF_SPEED_LATENCY_NS = 50e6;
    private static final double FULL_UPTIME_NS = 600e9;

    private double usefulness = 0.5;
    private double delivery = 1;
    private double reliability = 1;
    private double latencyNs = Double.NaN;
    private long uptimeNs;

    /** From 0 to 1, in the owner's terms: for an upstream, the share of shreds that it brought first. */
    public void onUsefulness(double share) {
        usefulness = blend(usefulness, share);
    }

    /** The share, from 0 to 1, of what the peer should have carried and did not. */
    public void onLoss(double share) {
        delivery = blend(delivery, 1 - share);
    }

    public void onLatency(long roundTripNs) {
        latencyNs = Double.isNaN(latencyNs) ? roundTripNs : latencyNs + SAMPLE_WEIGHT * (roundTripNs - latencyNs);
    }

    public void onSuccess() {
        reliability = blend(reliability, 1);
    }

    /** A failed attempt or bad data. */
    public void onFault() {
        reliability = blend(reliability, 0);
    }

    public double value() {
        double speed = Double.isNaN(latencyNs) ? 0.5 : HALF_SPEED_LATENCY_NS / (HALF_SPEED_LATENCY_NS + latencyNs);
        double uptime = Math.min(1, uptimeNs / FULL_UPTIME_NS);
        return delivery * reliability * (0.6 * usefulness + 0.25 * speed + 0.15 * uptime);
    }

    public double loss() {
        return 1 - delivery;
    }

    /** 0 until it is measured. */
    public long latencyNs() {
        return Double.isNaN(latencyNs) ? 0 : (long) latencyNs;
    }

    void addUptime(long ns) {
        uptimeNs += ns;
    }

    private static double blend(double average, double sample) {
        return average + SAMPLE_WEIGHT * (Math.max(0, Math.min(1, sample)) - average);
    }
}
