package dev.shredmesh.node.feature.lookup;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The tables that are known. One thread writes it, and any may read. When it is full, tables not used of late go. */
final class TableCache {
    private final Map<Pubkey, Table> tables = new ConcurrentHashMap<>();
    private final Queue<Pubkey> evictionOrder = new ArrayDeque<>();
    private final AtomicLong bytes = new AtomicLong();
    private final long maxBytes;
    private final Counter evictions;
    private final Counter replacements;

    TableCache(long maxBytes, Metrics metrics) {
        this.maxBytes = maxBytes;
        evictions = metrics.counter("sof_lookup_evictions_total", "Lookup tables dropped from the full cache.");
        replacements = metrics.counter(
                "sof_lookup_replacements_total", "Cached lookup tables for which RPC later gave other addresses.");
        metrics.gauge("sof_lookup_tables", "Lookup tables in the cache.", tables::size);
        metrics.gauge("sof_lookup_cache_bytes", "Heap that the cached lookup tables take.", bytes::get);
    }

    @Nullable
    Table get(Pubkey address) {
        Table table = tables.get(address);
        if (table != null && !table.wasUsed) {
            table.wasUsed = true;
        }
        return table;
    }

    /**
     * A table only grows, so a shorter one that agrees comes from a server that lags. One that disagrees was made again,
     * or is another fork's, and the newer word holds. False if nothing changed.
     */
    boolean put(Pubkey address, Table table) {
        Table old = tables.get(address);
        if (old == null) {
            evictionOrder.add(address);
        } else if (old.beginsWith(table)) {
            return false;
        } else if (!table.beginsWith(old)) {
            replacements.increment();
        }
        tables.put(address, table);
        bytes.addAndGet(table.heapBytes() - (old == null ? 0 : old.heapBytes()));
        evict();
        return true;
    }

    Map<Pubkey, Table> all() {
        return Collections.unmodifiableMap(tables);
    }

    void clear() {
        tables.clear();
        evictionOrder.clear();
        bytes.set(0);
    }

    private void evict() {
        for (int reprieves = evictionOrder.size(); bytes.get() > maxBytes; reprieves--) {
            Pubkey address = evictionOrder.remove();
            Table table = Objects.requireNonNull(tables.get(address));
            if (table.wasUsed && reprieves > 0) {
                table.wasUsed = false;
                evictionOrder.add(address);
            } else {
                tables.remove(address);
                bytes.addAndGet(-table.heapBytes());
                evictions.increment();
            }
        }
    }
}
