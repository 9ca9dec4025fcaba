package dev.shredmesh.repair.client;

import dev.shredmesh.wire.key.Pubkey;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * How hard one slot is still tried. A miss is a round of requests that brought it nothing. After two the slot gets one
 * request at a time, after four a growing pause, and in the end none. Any new shred starts it over.
 */
final class Patience {
    private static final int MISSES_TO_PROBE = 2;
    private static final int MISSES_TO_PAUSE = 4;
    private static final int MAX_MISSES = 24;
    /** For a slot that may have been skipped, and so have no block. */
    private static final int MAX_MISSES_IN_DOUBT = 2;

    private static final long FIRST_PAUSE_NS = TimeUnit.MILLISECONDS.toNanos(100);
    private static final int MAX_DOUBLINGS = 4;

    private @Nullable Pull pull;
    private @Nullable Pubkey lastMissed;
    private int misses;
    private int asked;
    private boolean hasRound;
    private long roundNs;
    private boolean isPaused;
    private long resumeNs;

    /** A call or two to the near source, which is over when each has missed or the time is up. */
    static final class Pull implements Runnable {
        private final AtomicInteger missed = new AtomicInteger();
        int calls;

        @Override
        public void run() {
            missed.incrementAndGet();
        }
    }

    int misses() {
        return misses;
    }

    @Nullable
    Pubkey lastMissed() {
        return lastMissed;
    }

    boolean isProbing() {
        return misses >= MISSES_TO_PROBE;
    }

    boolean isSpent(boolean isKnownToExist) {
        return misses >= (isKnownToExist ? MAX_MISSES : MAX_MISSES_IN_DOUBT);
    }

    boolean isPulling() {
        return pull != null;
    }

    boolean mayAsk(long nowNs) {
        if (isPaused && (nowNs - resumeNs >= 0 || (pull != null && pull.missed.get() >= pull.calls))) {
            isPaused = false;
            pull = null;
        }
        return !isPaused && (!isProbing() || asked == 0);
    }

    void onAsked() {
        asked++;
    }

    void onReleased() {
        asked--;
    }

    void awaitPull(Pull started, long untilNs) {
        pauseUntil(untilNs);
        pull = started;
    }

    void pauseUntil(long untilNs) {
        isPaused = true;
        resumeNs = untilNs;
    }

    void onProgress(long nowNs, boolean isRepaired) {
        misses = 0;
        startRound(nowNs);
        if (pull == null) {
            isPaused = false;
        } else if (isRepaired) {
            resumeNs = nowNs + SlotGaps.BURST_NS;
        }
    }

    /** Counts a miss, unless the request is older than the last miss or the last progress. True if it counted. */
    boolean onMiss(@Nullable Pubkey peer, long sentNs, long nowNs) {
        lastMissed = peer;
        if (hasRound && sentNs - roundNs < 0) {
            return false;
        }
        startRound(nowNs);
        if (++misses >= MISSES_TO_PAUSE && pull == null) {
            pauseUntil(nowNs + (FIRST_PAUSE_NS << Math.min(MAX_DOUBLINGS, misses - MISSES_TO_PAUSE)));
        }
        return true;
    }

    private void startRound(long nowNs) {
        hasRound = true;
        roundNs = nowNs;
    }
}
