package dev.shredmesh.node.feature.mesh;

import dev.shredmesh.gossip.mesh.Mesh;
import dev.shredmesh.gossip.mesh.MeshSettings;
import dev.shredmesh.gossip.mesh.MeshStatus;
import dev.shredmesh.wire.leader.ClusterChanges;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.agrona.concurrent.Agent;
import org.jspecify.annotations.Nullable;

/** The mesh's control thread. */
final class MeshAgent implements Agent {
    private static final long REPORT_NS = TimeUnit.MILLISECONDS.toNanos(400);
    /** While there is nobody, a name that has just resolved or a node that has just appeared is worth a quick look. */
    private static final long EAGER_REFRESH_NS = TimeUnit.MILLISECONDS.toNanos(200);

    private final Mesh mesh;
    private final Mailbox mailbox;
    private final Mailbox.Call findPeers;
    private final ClusterChanges.Reader clusterChanges;
    private final long refreshNs;
    private final AtomicReference<@Nullable MeshSettings> reloaded = new AtomicReference<>();
    private volatile MeshStatus status;
    private volatile List<String> warnings = List.of();
    private long refreshedNs;
    private long reportedNs;
    private long waitNs;

    MeshAgent(
            Mesh mesh,
            Mailbox mailbox,
            Mailbox.Call findPeers,
            ClusterChanges.Reader clusterChanges,
            Duration refresh) {
        this.mesh = mesh;
        this.mailbox = mailbox;
        this.findPeers = findPeers;
        this.clusterChanges = clusterChanges;
        refreshNs = refresh.toNanos();
        status = mesh.status();
        reportedNs = System.nanoTime();
        refreshedNs = reportedNs - refreshNs;
    }

    /** From any thread. */
    MeshStatus status() {
        return status;
    }

    /** From any thread. */
    List<String> warnings() {
        return warnings;
    }

    /** From any thread. The call only wakes this one, so the change holds even if the mailbox is full. */
    void apply(MeshSettings next) {
        reloaded.set(next);
        mailbox.post((unused, nowNs) -> {});
    }

    @Override
    public int doWork() {
        int work = mailbox.deliver(mesh);
        long nowNs = System.nanoTime();
        MeshSettings next = reloaded.getAndSet(null);
        if (next != null) {
            mesh.apply(next, nowNs);
        }
        if (clusterChanges.poll()) {
            mesh.forgetCluster(nowNs);
            refreshedNs = nowNs - refreshNs;
        }
        if (nowNs - refreshedNs >= (mesh.canPull() ? refreshNs : Math.min(refreshNs, EAGER_REFRESH_NS))) {
            refreshedNs = nowNs;
            findPeers.run(mesh, nowNs);
        }
        waitNs = mesh.poll(nowNs);
        if (nowNs - reportedNs >= REPORT_NS) {
            reportedNs = nowNs;
            status = mesh.status();
            warnings = mesh.warnings();
        } else if (work > 0) {
            waitNs = Math.min(waitNs, REPORT_NS);
        }
        return waitNs == 0 ? 1 : 0;
    }

    void await() {
        mailbox.await(waitNs);
    }

    @Override
    public void onClose() {
        mesh.close(System.nanoTime());
    }

    @Override
    public String roleName() {
        return "mesh";
    }
}
