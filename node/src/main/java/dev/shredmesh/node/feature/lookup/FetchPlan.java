package dev.shredmesh.node.feature.lookup;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Metrics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;

/**
 * Which tables to fetch next. A table that transactions still miss is tried again after a pause that doubles. One that
 * a transaction changes is fetched a few times over, since RPC shows the change only once its block is confirmed.
 * Any thread may tell it of a table; the rest is for one thread.
 */
final class FetchPlan {
    static final int MAX_TABLES = 16_384;

    private static final int FETCHES_AFTER_CHANGE = 7;
    private static final long FIRST_PAUSE_NS = TimeUnit.MILLISECONDS.toNanos(200);
    private static final long LONGEST_PAUSE_NS = TimeUnit.MINUTES.toNanos(1);
    /** A table that nothing has missed for this long after its pause starts afresh. */
    private static final long MEMORY_NS = TimeUnit.SECONDS.toNanos(15);

    /** True for a change. It keeps each table once, however many transactions miss it. */
    private final Map<Pubkey, Boolean> news = new ConcurrentHashMap<>();

    private final Map<Pubkey, Want> wants = new LinkedHashMap<>();
    private final LongAdder dropped = new LongAdder();

    private static final class Want {
        int fetchesLeft;
        long pauseNs = FIRST_PAUSE_NS;
        long dueNs;
    }

    FetchPlan(Metrics metrics) {
        metrics.family(
                "sof_lookup_dropped_fetches_total",
                "Times that a lookup table was not queued for fetching, because too many were.",
                Metrics.Kind.COUNTER,
                samples -> samples.add(dropped.doubleValue()));
    }

    void onMiss(Pubkey table) {
        if (!news.containsKey(table) && hasRoom(news)) {
            news.putIfAbsent(table, false);
        }
    }

    void onChange(Pubkey table) {
        if (hasRoom(news)) {
            news.put(table, true);
        }
    }

    /** Those that have waited longest. They count as fetched, whatever comes of it. */
    List<Pubkey> take(int limit, long nowNs) {
        news.keySet().forEach(table -> want(table, Objects.requireNonNull(news.remove(table)), nowNs));
        wants.values().removeIf(want -> want.fetchesLeft == 0 && nowNs - want.dueNs > MEMORY_NS);
        List<Pubkey> due = wants.entrySet().stream()
                .filter(entry -> entry.getValue().fetchesLeft > 0 && nowNs - entry.getValue().dueNs >= 0)
                .limit(limit)
                .map(Map.Entry::getKey)
                .toList();
        for (Pubkey table : due) {
            Want want = Objects.requireNonNull(wants.remove(table));
            want.fetchesLeft--;
            want.dueNs = nowNs + want.pauseNs;
            want.pauseNs = Math.min(2 * want.pauseNs, LONGEST_PAUSE_NS);
            wants.put(table, want);
        }
        return due;
    }

    private void want(Pubkey table, boolean isChange, long nowNs) {
        Want want = wants.get(table);
        if (want == null && !hasRoom(wants)) {
            return;
        }
        if (want == null || isChange) {
            want = new Want();
            want.dueNs = nowNs;
            wants.put(table, want);
        }
        want.fetchesLeft = Math.max(want.fetchesLeft, isChange ? FETCHES_AFTER_CHANGE : 1);
    }

    private boolean hasRoom(Map<Pubkey, ?> tables) {
        if (tables.size() >= MAX_TABLES) {
            dropped.increment();
            return false;
        }
        return true;
    }
}
