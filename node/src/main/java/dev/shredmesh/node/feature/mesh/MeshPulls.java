package dev.shredmesh.node.feature.mesh;

import dev.shredmesh.gossip.mesh.Mesh;
import dev.shredmesh.repair.client.NearSource;

/** The mesh as the repair client's first resort. */
record MeshPulls(Mesh mesh, Mailbox mailbox) implements NearSource {
    @Override
    public boolean pullIndices(long slot, int[] indices, Runnable onMiss) {
        return mesh.canPull() && mailbox.post((owned, nowNs) -> owned.pullIndices(slot, indices, onMiss, nowNs));
    }

    @Override
    public boolean pullTail(long slot, int fromIndex, Runnable onMiss) {
        return mesh.canPull() && mailbox.post((owned, nowNs) -> owned.pullRange(slot, fromIndex, onMiss, nowNs));
    }
}
