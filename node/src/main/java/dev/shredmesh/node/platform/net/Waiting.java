package dev.shredmesh.node.platform.net;

import org.agrona.concurrent.IdleStrategy;

/** An idle strategy that waits for an event, and so has no state to reset. */
public final class Waiting implements IdleStrategy {
    private final Runnable wait;

    private Waiting(Runnable wait) {
        this.wait = wait;
    }

    public static IdleStrategy by(Runnable wait) {
        return new Waiting(wait);
    }

    @Override
    public void idle(int workCount) {
        if (workCount == 0) {
            idle();
        }
    }

    @Override
    public void idle() {
        wait.run();
    }

    @Override
    public void reset() {
        // Every wait is the same.
    }
}
