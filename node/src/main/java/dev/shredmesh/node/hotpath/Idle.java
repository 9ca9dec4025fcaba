package dev.shredmesh.node.hotpath;

import org.agrona.concurrent.BackoffIdleStrategy;
import org.agrona.concurrent.BusySpinIdleStrategy;
import org.agrona.concurrent.IdleStrategy;
import org.agrona.concurrent.YieldingIdleStrategy;

/** What a hot thread does when it has no work. All but {@code SLEEP} read the sockets without asking epoll first. */
enum Idle {
    /** Waits in the kernel until there is work. */
    SLEEP,
    /** Spins, yields, then naps for up to 100 microseconds. */
    BACKOFF,
    YIELD,
    SPIN;

    IdleStrategy or(IdleStrategy sleep) {
        return switch (this) {
            case SLEEP -> sleep;
            case BACKOFF -> new BackoffIdleStrategy(100, 100, 1000, 100_000);
            case YIELD -> YieldingIdleStrategy.INSTANCE;
            case SPIN -> BusySpinIdleStrategy.INSTANCE;
        };
    }
}
