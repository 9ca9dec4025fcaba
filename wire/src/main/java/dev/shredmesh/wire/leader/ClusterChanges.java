package dev.shredmesh.wire.leader;

import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Says that the cluster has changed under a running node: it has a new genesis, or has restarted with a new shred
 * version. Its slots may then begin again, so whatever is keyed by slot or epoch is void. Any thread may use it.
 */
public final class ClusterChanges {
    /** A new genesis brings a new shred version, and both signs are seen within this time. */
    private static final long SAME_CHANGE_NS = TimeUnit.MINUTES.toNanos(2);

    private volatile long count;
    private @Nullable Sign unpaired;
    private long unpairedNs;

    /** How a change shows. */
    public enum Sign {
        GENESIS,
        SHRED_VERSION
    }

    /** One thread's place in the changes. */
    public final class Reader {
        private long seen = count;

        private Reader() {}

        /** True once after each change. It neither blocks nor allocates. */
        public boolean poll() {
            long before = seen;
            seen = count;
            return seen != before;
        }
    }

    public Reader newReader() {
        return new Reader();
    }

    /** The second sign of one change is not a change: readers would forget the new cluster's first blocks. */
    public synchronized void onSign(Sign sign, long nowNs) {
        if (unpaired != null && unpaired != sign && nowNs - unpairedNs < SAME_CHANGE_NS) {
            unpaired = null;
            return;
        }
        unpaired = sign;
        unpairedNs = nowNs;
        count++;
    }

    public long count() {
        return count;
    }
}
