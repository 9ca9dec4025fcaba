package dev.shredmesh.node.feature.turbine;

import dev.shredmesh.gossip.turbine.Retransmitter;
import dev.shredmesh.gossip.turbine.TurbineTree;
import dev.shredmesh.node.hotpath.ShredQueue;
import dev.shredmesh.node.platform.net.Waiting;
import dev.shredmesh.node.platform.thread.Doorbell;
import dev.shredmesh.ringcache.AdmissionListener;
import dev.shredmesh.wire.leader.ClusterChanges;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredView;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.IdleStrategy;
import org.jspecify.annotations.Nullable;

/** Takes Turbine's shreds from the relay while the node may have children, and keeps the tree up to date. */
final class RetransmitAgent implements Agent {
    private static final int QUEUE_SHREDS = 3072;
    private static final int BATCH = 64;
    private static final long REFRESH_NS = TimeUnit.SECONDS.toNanos(1);

    private final Retransmitter retransmitter;
    private final Supplier<Optional<TurbineTree>> trees;
    private final ClusterChanges.Reader clusterChanges;
    private final ShredQueue queue;
    private final ShredQueue.Reader reader;
    private final Doorbell doorbell = new Doorbell();
    private final ShredView shred = new ShredView();
    private volatile @Nullable TurbineTree tree;
    private long refreshNs = System.nanoTime();

    RetransmitAgent(
            Retransmitter retransmitter,
            Supplier<Optional<TurbineTree>> trees,
            ClusterChanges.Reader clusterChanges,
            Metrics metrics) {
        this.retransmitter = retransmitter;
        this.trees = trees;
        this.clusterChanges = clusterChanges;
        queue = new ShredQueue("turbine", QUEUE_SHREDS, metrics);
        reader = queue.newReader(this::onRecord);
    }

    /** From any thread. */
    boolean isLeaf() {
        return tree == null;
    }

    IdleStrategy idleStrategy() {
        BooleanSupplier hasWork = queue::hasRecords;
        return Waiting.by(() -> doorbell.await(hasWork, REFRESH_NS));
    }

    /** The relay's end. Children are owed a shred of Turbine also when another source, or recovery, had it first. */
    AdmissionListener newListener() {
        return new AdmissionListener() {
            private boolean hasQueued;

            @Override
            public void onShred(AdmittedShred admitted) {
                offer(admitted.shred(), admitted.arrival());
            }

            @Override
            public void onDuplicate(ShredView copy, Arrival arrival, int first, long lagNs) {
                offer(copy, arrival);
            }

            @Override
            public void flush() {
                if (hasQueued) {
                    hasQueued = false;
                    doorbell.ring();
                }
            }

            private void offer(ShredView passed, Arrival arrival) {
                // What was rebuilt with the help of the operator's feed is not Turbine's to pass on.
                if (!isLeaf()
                        && arrival.origin() == Origin.TURBINE
                        && !arrival.isRestricted()
                        && !arrival.isConfidential()) {
                    hasQueued |= queue.offer(0, passed.buffer(), passed.offset(), passed.length(), arrival);
                }
            }
        };
    }

    @Override
    public int doWork() {
        if (clusterChanges.poll()) {
            retransmitter.forget();
        }
        int work = reader.poll(BATCH);
        long nowNs = System.nanoTime();
        if (nowNs - refreshNs >= 0) {
            refreshNs = nowNs + REFRESH_NS;
            tree = trees.get().orElse(null);
        }
        return work;
    }

    @Override
    public String roleName() {
        return "retransmit";
    }

    private void onRecord(int kind, DirectBuffer buffer, int offset, int length, Arrival arrival) {
        TurbineTree current = tree;
        if (current != null) {
            retransmitter.onShred(shred.wrap(buffer, offset), current);
        }
    }
}
