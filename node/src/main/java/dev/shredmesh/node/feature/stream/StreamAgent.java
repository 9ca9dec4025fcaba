package dev.shredmesh.node.feature.stream;

import dev.shredmesh.forkgraph.pipeline.Pipeline;
import dev.shredmesh.node.feature.stream.plugin.Plugins;
import dev.shredmesh.node.hotpath.Outlet;
import dev.shredmesh.wire.leader.ClusterChanges;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.ShredListener;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.agrona.concurrent.Agent;
import org.jspecify.annotations.Nullable;

/** The duty cycle of the stream thread: shreds to batches, blocks to statuses, and all of it into the plugins' queues. */
final class StreamAgent implements Agent, ShredListener {
    /** Plugins are woken for early transactions once a cycle, so a cycle is short. */
    private static final int SHREDS_PER_CYCLE = 64;

    /** Twice this is less than the node waits for a thread to stop. */
    private static final long DRAIN_NS = TimeUnit.SECONDS.toNanos(1);

    private final Outlet outlet;
    private final Pipeline pipeline;
    private final ForkReport report;
    private final Plugins plugins;
    private final ClusterChanges.Reader clusterChanges;
    private volatile @Nullable Thread thread;
    private long lostShreds;
    private boolean isRecap;

    StreamAgent(
            Outlet outlet,
            Pipeline pipeline,
            ForkReport report,
            Plugins plugins,
            ClusterChanges.Reader clusterChanges) {
        this.outlet = outlet;
        this.pipeline = pipeline;
        this.report = report;
        this.plugins = plugins;
        this.clusterChanges = clusterChanges;
    }

    /** For the thread that takes over, while the relay is held. */
    boolean isCatchingUp() {
        return outlet.hasHadRecap() && (outlet.hasShreds() || !plugins.areBuiltInsIdle());
    }

    void wake() {
        LockSupport.unpark(thread);
    }

    @Override
    public void onStart() {
        thread = Thread.currentThread();
    }

    @Override
    public int doWork() {
        followCluster();
        int shreds = outlet.poll(this, SHREDS_PER_CYCLE);
        long lost = outlet.dropped();
        if (lost > lostShreds) {
            plugins.onShredsLost(lost - lostShreds);
            lostShreds = lost;
        }
        plugins.flush();
        settle();
        if (shreds == 0) {
            setRecap(false); // No live shred may follow.
        }
        return shreds;
    }

    @Override
    public void onShred(AdmittedShred admitted) {
        followCluster(); // Or the new cluster's first shreds could be forgotten with the old one's.
        setRecap(outlet.isRecap());
        plugins.onShred(admitted);
        pipeline.onShred(admitted);
    }

    /** No other node will be given what still waits. Plugins stop after this. */
    @Override
    public void onClose() {
        long startNs = System.nanoTime();
        while (outlet.hasShreds() && System.nanoTime() - startNs < DRAIN_NS) {
            doWork();
        }
        int left = 0;
        while (outlet.hasShreds() && System.nanoTime() - startNs < 2 * DRAIN_NS) {
            left += outlet.poll(unread -> {}, SHREDS_PER_CYCLE);
        }
        if (left > 0) {
            plugins.onShredsLost(left);
            plugins.flush();
        }
    }

    @Override
    public String roleName() {
        return "stream";
    }

    private void setRecap(boolean isRecap) {
        if (this.isRecap != isRecap) {
            this.isRecap = isRecap;
            settle();
            plugins.setRecap(isRecap);
        }
    }

    private void settle() {
        boolean hasChanged = pipeline.settle(System.nanoTime());
        plugins.flush();
        if (hasChanged) {
            report.publish(pipeline.graph());
        }
    }

    private void followCluster() {
        if (clusterChanges.poll()) {
            pipeline.startOver();
            plugins.onRestart();
            report.publish(pipeline.graph());
        }
    }
}
