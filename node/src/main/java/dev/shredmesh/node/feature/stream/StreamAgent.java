package dev.shredmesh.node.feature.stream;

import dev.shredmesh.forkgraph.batch.Deshredder;
import dev.shredmesh.forkgraph.graph.ForkGraph;
import dev.shredmesh.node.feature.stream.plugin.Plugins;
import dev.shredmesh.node.hotpath.Outlet;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.ShredListener;
import org.agrona.concurrent.Agent;

/** The duty cycle of the stream thread: shreds to batches, blocks to statuses, and all of it into the plugins' queues. */
final class StreamAgent implements Agent, ShredListener {
    private static final int SHREDS_PER_CYCLE = 1024;

    private final Outlet outlet;
    private final Deshredder deshredder;
    private final ForkGraph graph;
    private final ForkReport report;
    private final Plugins plugins;
    private long lostShreds;

    StreamAgent(Outlet outlet, Deshredder deshredder, ForkGraph graph, ForkReport report, Plugins plugins) {
        this.outlet = outlet;
        this.deshredder = deshredder;
        this.graph = graph;
        this.report = report;
        this.plugins = plugins;
    }

    @Override
    public int doWork() {
        int shreds = outlet.poll(this, SHREDS_PER_CYCLE);
        long lost = outlet.dropped();
        if (lost > lostShreds) {
            plugins.onShredsLost(lost - lostShreds);
            lostShreds = lost;
        }
        boolean hasChanged = graph.settle();
        plugins.flush();
        if (hasChanged) {
            report.publish(graph);
        }
        return shreds;
    }

    @Override
    public void onShred(AdmittedShred admitted) {
        plugins.onShred(admitted);
        deshredder.onShred(admitted);
    }

    @Override
    public String roleName() {
        return "stream";
    }
}
