package dev.shredmesh.node.feature.mesh;

import dev.shredmesh.gossip.mesh.Inflow;
import dev.shredmesh.gossip.mesh.Mesh;
import dev.shredmesh.gossip.mesh.Outflow;
import dev.shredmesh.node.hotpath.HotPath;
import dev.shredmesh.node.hotpath.IngressFilter;
import dev.shredmesh.ringcache.AdmissionListener;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.DropReason;
import dev.shredmesh.wire.shred.ShredView;
import org.agrona.DirectBuffer;

/** The mesh's two hooks in the hot path: the first look at its socket, and the last at each shred. */
final class MeshHooks implements IngressFilter, AdmissionListener {
    private final Inflow inflow;
    private final Outflow outflow;
    private final Mailbox mailbox;
    private final HotPath hotPath;

    MeshHooks(Mesh mesh, Mailbox mailbox, HotPath hotPath) {
        this.inflow = mesh.inflow();
        this.outflow = mesh.outflow();
        this.mailbox = mailbox;
        this.hotPath = hotPath;
    }

    @Override
    public int headerLength(DirectBuffer buffer, int offset, int length, Arrival arrival) {
        Inflow.Verdict verdict = inflow.sort(buffer, offset, length, arrival);
        if (verdict == Inflow.Verdict.CONTROL) {
            mailbox.post(buffer, offset, length, arrival);
        }
        return verdict == Inflow.Verdict.SHRED ? Inflow.SHRED_OFFSET : CONSUMED;
    }

    @Override
    public void onShred(AdmittedShred admitted) {
        outflow.onShred(admitted, hotPath.lastCell());
    }

    @Override
    public void onDuplicate(ShredView shred, Arrival arrival, int first, long lagNs) {
        outflow.onDuplicate(shred, arrival, first);
    }

    @Override
    public void onDrop(ShredView shred, Arrival arrival, DropReason reason) {
        outflow.onDrop(arrival, reason);
    }

    @Override
    public void flush() {
        outflow.flush();
    }
}
