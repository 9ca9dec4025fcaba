package dev.shredmesh.transfer.file.engine;

import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The growth of a total over the last two to four seconds. */
final class RateMeter {
    private static final long PERIOD_NS = TimeUnit.SECONDS.toNanos(2);

    private record Sample(long total, long atNs) {}

    private @Nullable Sample older;
    private @Nullable Sample newer;

    void record(long total, long nowNs) {
        if (newer == null || nowNs - newer.atNs >= PERIOD_NS) {
            older = newer;
            newer = new Sample(total, nowNs);
        }
    }

    long perSecond(long total, long nowNs) {
        record(total, nowNs);
        Sample since = older == null ? newer : older;
        return since == null || nowNs == since.atNs ? 0 : (long) ((total - since.total) * 1e9 / (nowNs - since.atNs));
    }
}
