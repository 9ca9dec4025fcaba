package dev.shredmesh.forkgraph.batch;

import dev.shredmesh.wire.entry.EntryStream;
import java.util.ArrayList;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;

/** How far one version of a batch has been read. Instances are reused. */
final class Prefix {
    /** From the batch's first set to the one being read. Each of them points back here. */
    final List<FecSet> sets = new ArrayList<>();

    final EntryStream entries = new EntryStream();
    /** What {@link BatchPrefix} views. */
    final UnsafeBuffer header = new UnsafeBuffer(new byte[BatchPrefix.HEADER_LENGTH]);

    long serial;
    /** The next shred to read, in the last of the sets. */
    int leaf;
    /** Of the sets before the last. */
    boolean isVerified;

    void begin(long serial, FecSet first) {
        this.serial = serial;
        isVerified = true;
        BatchPrefix.describeBatch(header, serial, first);
        enter(first);
    }

    void enter(FecSet set) {
        isVerified &= sets.isEmpty() || last().isVerified;
        sets.add(set);
        set.prefix = this;
        leaf = 0;
    }

    FecSet first() {
        return sets.get(0);
    }

    FecSet last() {
        return sets.get(sets.size() - 1);
    }

    /** For a batch that has ended: how many transactions it has, or -1 if it is cut short. */
    int transactionCount() {
        return entries.isFinished() ? entries.transactionCount() : -1;
    }

    void clear() {
        for (int i = 0; i < sets.size(); i++) {
            sets.get(i).prefix = null;
        }
        sets.clear();
        entries.reset();
    }
}
