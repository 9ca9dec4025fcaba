package dev.shredmesh.transfer.file.engine;

import dev.shredmesh.transfer.link.Loop;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.LongStream;

/**
 * Decides whether, and when, to try again after a failure. A transfer that has begun sits out an outage for a day; before
 * that its user is at the keyboard, and soon told. Progress starts every count anew.
 */
public final class Retries {
    /** How long a transfer may go without progress, also across restarts of the node. */
    public static final Duration PATIENCE = Duration.ofHours(24);

    private static final List<Duration> DELAYS = LongStream.of(500, 2000, 4000, 8000, 15_000)
            .mapToObj(Duration::ofMillis)
            .toList();
    private static final Duration CARRIER_POLL = Duration.ofSeconds(3);

    /** Tries for what waiting does not cure, and before the transfer has begun. */
    private static final int SHORT_SERIES = 7;

    private final Loop loop;
    private int inSeries;
    private int incomplete;
    private long seriesStartNs;
    private boolean hasBegun;

    public Retries(Loop loop) {
        this.loop = loop;
    }

    /** Payload may flow. Before that, a peer that cannot be reached or afforded is reported at once. */
    public void onBegun() {
        hasBegun = true;
    }

    public void onProgress() {
        inSeries = 0;
        incomplete = 0;
    }

    /** Empty if the failure is final. */
    public Optional<Duration> delayAfter(Failure failure) {
        if (inSeries == 0) {
            seriesStartNs = loop.nowNs();
        }
        Duration delay = DELAYS.get(Math.min(inSeries++, DELAYS.size() - 1));
        boolean isPatient = hasBegun && loop.nowNs() - seriesStartNs < PATIENCE.toNanos();
        return Optional.ofNullable(
                switch (failure.kind()) {
                    case INCOMPLETE -> ++incomplete <= SHORT_SERIES ? Duration.ZERO : null;
                    case RELAY_LIMIT -> isPatient ? CARRIER_POLL : null;
                    case UNREACHABLE -> isPatient ? delay : null;
                    case BUSY, LOST -> isPatient || inSeries <= SHORT_SERIES ? delay : null;
                    default -> null;
                });
    }
}
