package dev.shredmesh.node.platform.thread;

import java.util.concurrent.TimeUnit;

/**
 * Whether, on a core that they all share, the other threads should run only while the hot ones sleep.
 *
 * <p>That is safe while something is left over for them. Without it the consumers drop shreds, a safepoint waits for a
 * thread that cannot run, and a relay that is slow for want of compiled code never lets the compiler make it fast.
 */
final class RightOfWay {
    private static final double STARVED_BELOW = 0.02;
    private static final double CROWDED_ABOVE = 0.25;
    private static final long RELIEF_NS = TimeUnit.SECONDS.toNanos(3);

    /** Over a longer time the process was suspended, and the figures say nothing. */
    private static final long LONGEST_PERIOD_NS = TimeUnit.MILLISECONDS.toNanos(1500);

    private boolean isCrowded = true;
    private boolean isGiven;
    private long reliefLeftNs;

    /** Takes the last second or so. */
    boolean isGivenAfter(CoreLoad period) {
        reliefLeftNs -= period.elapsedNs();
        if (period.elapsedNs() <= LONGEST_PERIOD_NS) {
            isCrowded = period.foreign() > CROWDED_ABOVE;
            reliefLeftNs = period.leftOver() < STARVED_BELOW ? RELIEF_NS : reliefLeftNs;
        }
        isGiven = reliefLeftNs <= 0 && (isGiven || !isCrowded);
        return isGiven;
    }
}
