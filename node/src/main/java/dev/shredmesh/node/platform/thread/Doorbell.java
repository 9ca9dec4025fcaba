package dev.shredmesh.node.platform.thread;

import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Lets one consumer sleep until a producer has queued something. Ringing costs a system call only if it sleeps. */
public final class Doorbell {
    private volatile @Nullable Thread sleeper;

    /** After publishing the work. */
    public void ring() {
        VarHandle.fullFence();
        Thread waiting = sleeper;
        if (waiting != null) {
            LockSupport.unpark(waiting);
        }
    }

    /** Sleeps unless there is work, which is asked once more after the bell is armed, so no ring is missed. */
    public void await(BooleanSupplier hasWork, long timeoutNs) {
        sleeper = Thread.currentThread();
        if (!hasWork.getAsBoolean()) {
            LockSupport.parkNanos(timeoutNs);
        }
        sleeper = null;
    }
}
