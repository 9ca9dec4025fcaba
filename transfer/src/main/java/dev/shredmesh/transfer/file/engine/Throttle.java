package dev.shredmesh.transfer.file.engine;

import dev.shredmesh.transfer.link.Loop;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;

/** Runs steps in order, each once all of its limits allow its bytes. The owner bounds how many wait. */
public final class Throttle {
    private record Step(int bytes, Runnable action) {}

    private final Queue<Step> steps = new ArrayDeque<>();
    private final Loop loop;
    private List<RateLimit> limits;
    private boolean isBusy;

    Throttle(Loop loop, List<RateLimit> limits) {
        this.loop = loop;
        this.limits = limits;
    }

    /** The action may run before this returns. */
    public void pass(int bytes, Runnable action) {
        steps.add(new Step(bytes, action));
        if (!isBusy) {
            drain();
        }
    }

    /** For an owner that has ended: what waits now runs without using up the limits, and can release its buffers. */
    public void lift() {
        limits = List.of();
    }

    private void drain() {
        isBusy = true;
        while (!steps.isEmpty()) {
            Step step = steps.remove();
            long delayNs = 0;
            for (RateLimit limit : limits) {
                delayNs = Math.max(delayNs, limit.book(step.bytes, loop.nowNs()));
            }
            if (delayNs > 0) {
                loop.schedule(delayNs, () -> {
                    step.action.run();
                    drain();
                });
                return;
            }
            step.action.run();
        }
        isBusy = false;
    }
}
