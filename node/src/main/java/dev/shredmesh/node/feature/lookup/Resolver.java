package dev.shredmesh.node.feature.lookup;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.forkgraph.plugin.LoadedAddresses;
import dev.shredmesh.forkgraph.plugin.LookupTables;
import dev.shredmesh.wire.entry.InstructionCursor;
import dev.shredmesh.wire.entry.LookupCursor;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Metrics;
import java.util.concurrent.atomic.LongAdder;
import org.agrona.DirectBuffer;

/** Answers from the cache, on any thread, and notes the tables that should be fetched. */
final class Resolver implements LookupTables {
    private static final Pubkey PROGRAM = Pubkey.parse(Table.PROGRAM);
    private static final int CREATE = 0;
    private static final int EXTEND = 2;

    private final LongAdder resolved = new LongAdder();
    private final LongAdder unresolved = new LongAdder();
    private final TableCache cache;
    private final FetchPlan plan;

    Resolver(TableCache cache, FetchPlan plan, Metrics metrics) {
        this.cache = cache;
        this.plan = plan;
        metrics.family(
                "sof_lookup_resolutions_total",
                "Times that gRPC or a plugin asked for the addresses that a transaction loads.",
                Metrics.Kind.COUNTER,
                samples -> {
                    samples.add(resolved.doubleValue(), "result", "resolved");
                    samples.add(unresolved.doubleValue(), "result", "unresolved");
                });
    }

    @Override
    public boolean resolve(TransactionView transaction, LoadedAddresses into) {
        noteChanges(transaction);
        into.clear();
        if (!transaction.lookups().next()) {
            return true;
        }
        // Both passes run, so that every table that is missing gets asked for.
        boolean hasWritable = load(transaction, true, into);
        boolean hasReadonly = load(transaction, false, into);
        if (hasWritable && hasReadonly) {
            resolved.increment();
            return true;
        }
        into.clear();
        unresolved.increment();
        return false;
    }

    private boolean load(TransactionView transaction, boolean isWritable, LoadedAddresses into) {
        boolean hasAll = true;
        for (LookupCursor lookup = transaction.lookups(); lookup.next(); ) {
            int count = isWritable ? lookup.writableCount() : lookup.readonlyCount();
            if (into.count() + count > Table.MAX_ADDRESSES) {
                return false; // An instruction's index is one byte, so no valid transaction loads more.
            }
            Pubkey address = Pubkey.read(transaction.buffer(), lookup.tableOffset());
            Table table = count == 0 ? null : cache.get(address);
            for (int i = 0; i < count; i++) {
                int index = isWritable ? lookup.writableIndex(i) : lookup.readonlyIndex(i);
                if (table == null || index >= table.count()) {
                    plan.onMiss(address);
                    hasAll = false;
                    break;
                }
                into.add(table.addresses(), index * Pubkey.LENGTH, isWritable);
            }
        }
        return hasAll;
    }

    /** An instruction is only a cue to fetch: it may fail, and anyone can land one that names another's table. */
    private void noteChanges(TransactionView transaction) {
        DirectBuffer bytes = transaction.buffer();
        for (InstructionCursor call = transaction.instructions(); call.next(); ) {
            if (call.programIndex() < transaction.keyCount()
                    && PROGRAM.isAt(bytes, transaction.keyOffset(call.programIndex()))
                    && call.dataLength() >= Integer.BYTES
                    && call.accountCount() > 0
                    && call.accountIndex(0) < transaction.keyCount()) {
                int tag = bytes.getInt(call.dataOffset(), LITTLE_ENDIAN);
                if (tag == CREATE || tag == EXTEND) {
                    plan.onChange(transaction.key(call.accountIndex(0)));
                }
            }
        }
    }
}
