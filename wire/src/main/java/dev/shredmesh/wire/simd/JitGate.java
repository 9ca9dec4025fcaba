package dev.shredmesh.wire.simd;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;

/**
 * Until C2 has compiled it, vector code is fifty times slower than scalar code. So scalar code does the work meanwhile, and
 * small trials give the JIT something to watch. Vector code allocates until it is compiled. Threads may share one.
 */
public final class JitGate {
    private final long toleratedBytes;
    private volatile boolean isOpen;

    /** It opens after a trial that allocates no more than this. */
    public JitGate(long toleratedBytes) {
        this.toleratedBytes = toleratedBytes;
    }

    /** Whether the code that the trial runs is compiled. Once it is, no trial runs again. */
    public boolean passes(Runnable trial) {
        if (!isOpen) {
            long allocatedBytes = Jvm.THREADS.getCurrentThreadAllocatedBytes();
            trial.run();
            if (Jvm.THREADS.getCurrentThreadAllocatedBytes() - allocatedBytes <= toleratedBytes) {
                isOpen = true;
            }
        }
        return isOpen;
    }

    /** Loaded on first use, which is not on the way to a node's first shred. */
    private static final class Jvm {
        static final ThreadMXBean THREADS = ManagementFactory.getPlatformMXBean(ThreadMXBean.class);
    }
}
