package dev.shredmesh.node.feature.stream;

import dev.shredmesh.node.platform.net.Waiting;
import dev.shredmesh.node.platform.thread.Doorbell;
import dev.shredmesh.ringcache.AdmissionListener;
import dev.shredmesh.wire.leader.ClusterChanges;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.ShredView;
import java.time.Duration;
import java.util.Arrays;
import java.util.function.BooleanSupplier;
import org.agrona.concurrent.IdleStrategy;

/**
 * Wakes the stream thread for a shred that may make a batch whole: the 32nd data shred of its set, or one that ends
 * a batch. It rings at the 14th and 28th too, so that little is left to read then. While somebody waits for early
 * transactions it also rings for each shred that has no hole before it in its set. A wake-up costs the relay a system call.
 */
final class SetAlarm implements AdmissionListener {
    private static final int SHREDS_PER_RING = 14;
    private static final int SLOTS = 16;
    private static final int SETS_PER_SLOT = ShredView.INDEX_LIMIT / ShredView.DATA_PER_SET;
    private static final int ALL = -1;

    private final long[] slots = new long[SLOTS];
    /** A bit for each data shred so far, of all versions of a set together; so it may ring early, and never late. */
    private final int[][] received = new int[SLOTS][SETS_PER_SLOT];

    private final Doorbell doorbell = new Doorbell();
    private final BooleanSupplier isInAHurry;
    private final ClusterChanges.Reader clusterChanges;
    private boolean isDue;
    private volatile boolean hasRung;

    SetAlarm(BooleanSupplier isInAHurry, ClusterChanges.Reader clusterChanges) {
        this.isInAHurry = isInAHurry;
        this.clusterChanges = clusterChanges;
    }

    @Override
    public void onShred(AdmittedShred admitted) {
        ShredView shred = admitted.shred();
        if (!shred.isData()) {
            return;
        }
        if (clusterChanges.poll()) {
            Arrays.fill(slots, -1);
        }
        int row = (int) (shred.slot() % SLOTS);
        if (shred.slot() > slots[row]) {
            slots[row] = shred.slot();
            Arrays.fill(received[row], 0);
        }
        if (shred.slot() < slots[row]) {
            isDue = true;
            return;
        }
        int set = shred.index() / ShredView.DATA_PER_SET;
        int bits = received[row][set] | 1 << shred.leaf();
        received[row][set] = bits;
        isDue |= bits == ALL
                || shred.isDataComplete()
                || Integer.bitCount(bits) % SHREDS_PER_RING == 0
                || (Integer.numberOfTrailingZeros(~bits) > shred.leaf() && isInAHurry.getAsBoolean());
    }

    @Override
    public void flush() {
        if (isDue) {
            isDue = false;
            hasRung = true;
            doorbell.ring();
        }
    }

    boolean hasRung() {
        return hasRung;
    }

    /** For the thread that reads the tap, which must have been added to the relay before this. */
    IdleStrategy asIdleStrategy(Duration longestWait) {
        long timeoutNs = longestWait.toNanos();
        BooleanSupplier isRinging = this::hasRung;
        return Waiting.by(() -> {
            doorbell.await(isRinging, timeoutNs);
            hasRung = false;
        });
    }
}
