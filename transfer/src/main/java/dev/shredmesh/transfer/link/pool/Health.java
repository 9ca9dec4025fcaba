package dev.shredmesh.transfer.link.pool;

/** How well a carrier answers, from 0 to 1: {@code 0.6 success + 0.3 speed + 0.1 freshness}, worked out when read. */
final class Health {
    private static final double UNPROBED = 0.5;
    private static final double SAMPLE_WEIGHT = 0.3;
    private static final double SLOWEST_MS = 2000;
    private static final double FRESHNESS_NS = 30 * 60e9;

    private double success = 0.5;
    private double roundTripMs = 500;
    private long probedNs;
    private boolean isProbed;

    void onSuccess(long roundTripNs, long nowNs) {
        roundTripMs += SAMPLE_WEIGHT * (roundTripNs / 1e6 - roundTripMs);
        sample(1, nowNs);
    }

    void onFailure(long nowNs) {
        sample(0, nowNs);
    }

    double value(long nowNs) {
        if (!isProbed) {
            return UNPROBED;
        }
        return 0.6 * success
                + 0.3 * (1 - Math.min(roundTripMs / SLOWEST_MS, 1))
                + 0.1 * Math.exp((probedNs - nowNs) / FRESHNESS_NS);
    }

    private void sample(double outcome, long nowNs) {
        success += SAMPLE_WEIGHT * (outcome - success);
        probedNs = nowNs;
        isProbed = true;
    }
}
