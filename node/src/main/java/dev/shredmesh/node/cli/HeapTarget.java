package dev.shredmesh.node.cli;

import com.sun.management.HotSpotDiagnosticMXBean;
import com.sun.management.VMOption;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.Service;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryUsage;
import org.jspecify.annotations.Nullable;

/**
 * Lets ZGC's soft limit follow what is live. Garbage fills whatever that limit is, and yet ZGC never rests once the live
 * objects reach it, so no fixed one suits both a bare relay and millions of filter keys. An operator's own limit is the least.
 */
final class HeapTarget implements Service {
    private static final String SOFT_LIMIT = "SoftMaxHeapSize";
    private static final long LEAST_BYTES = 128 << 20;
    private static final long SPARE_BYTES = 32 << 20;

    private @Nullable Runnable adjust;

    static long softLimitFor(long liveBytes, long leastBytes, long mostBytes) {
        return Math.min(mostBytes, Math.max(leastBytes, liveBytes + liveBytes / 2 + SPARE_BYTES));
    }

    @Override
    public void open(Host host) {
        host.threads().everySecond(this::onSecond);
    }

    /** The management classes load here, and not on the way to the first shred. */
    private void onSecond() {
        if (adjust == null) {
            adjust = ManagementFactory.getMemoryPoolMXBeans().stream()
                    .filter(pool -> pool.getName().equals("ZGC Old Generation"))
                    .findAny()
                    .map(HeapTarget::following)
                    .orElse(() -> {});
        }
        adjust.run();
    }

    private static Runnable following(MemoryPoolMXBean old) {
        HotSpotDiagnosticMXBean jvm = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
        VMOption given = jvm.getVMOption(SOFT_LIMIT);
        boolean isOperators =
                given.getOrigin() != VMOption.Origin.DEFAULT && given.getOrigin() != VMOption.Origin.ERGONOMIC;
        long leastBytes = isOperators ? Long.parseLong(given.getValue()) : LEAST_BYTES;
        long mostBytes = Runtime.getRuntime().maxMemory();
        return () -> {
            MemoryUsage live = old.getCollectionUsage();
            jvm.setVMOption(SOFT_LIMIT, Long.toString(softLimitFor(live.getUsed(), leastBytes, mostBytes)));
        };
    }
}
