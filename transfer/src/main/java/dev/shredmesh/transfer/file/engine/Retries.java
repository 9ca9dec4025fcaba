package dev.shredmesh.transfer.file.engine;

import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** Decides whether, and when, to try again after a failure. An attempt that made progress earns a fresh series. */
public final class Retries {
    private static final Duration CARRIER_POLL = Duration.ofSeconds(3);
    private static final Duration CARRIER_PATIENCE = Duration.ofHours(1);

    private final List<Duration> delays;
    private final int maxInAll;
    private int inSeries;
    private int inAll;
    private Duration waitedForCarrier = Duration.ZERO;
    private boolean hasBegun;

    public Retries(List<Duration> delays, int maxInAll) {
        this.delays = delays;
        this.maxInAll = maxInAll;
    }

    /** Payload may flow. Before that, a peer that cannot be reached or afforded is reported at once. */
    public void onBegun() {
        hasBegun = true;
    }

    public void onProgress() {
        inSeries = 0;
        waitedForCarrier = Duration.ZERO;
    }

    /** Empty if the failure is final. */
    public Optional<Duration> delayAfter(Failure failure) {
        Failure.Kind kind = failure.kind();
        boolean isPathless = kind == Failure.Kind.UNREACHABLE || kind == Failure.Kind.RELAY_LIMIT;
        if (!kind.isTransient() || (isPathless && !hasBegun)) {
            return Optional.empty();
        }
        if (kind == Failure.Kind.RELAY_LIMIT) {
            waitedForCarrier = waitedForCarrier.plus(CARRIER_POLL);
            return waitedForCarrier.compareTo(CARRIER_PATIENCE) > 0 ? Optional.empty() : Optional.of(CARRIER_POLL);
        }
        if (inSeries == delays.size() || inAll == maxInAll) {
            return Optional.empty();
        }
        inAll++;
        Duration delay = delays.get(inSeries++);
        return Optional.of(kind == Failure.Kind.INCOMPLETE ? Duration.ZERO : delay);
    }
}
