package dev.shredmesh.bench.fuzz;

import dev.shredmesh.transfer.link.Loop;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import java.util.concurrent.atomic.AtomicBoolean;

/** The transfer module's loop, on a simulated network's clock. */
record NetworkLoop(SimulatedNetwork network) implements Loop {
    @Override
    public long nowNs() {
        return network.nanoTime();
    }

    @Override
    public void execute(Runnable task) {
        network.after(0, task);
    }

    @Override
    public Loop.Timer schedule(long delayNs, Runnable task) {
        AtomicBoolean isCancelled = new AtomicBoolean();
        network.after(Math.max(0, delayNs), () -> {
            if (!isCancelled.get()) {
                task.run();
            }
        });
        return () -> isCancelled.set(true);
    }
}
