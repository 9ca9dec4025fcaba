package dev.shredmesh.node.feature.mesh;

import dev.shredmesh.gossip.mesh.MeshPaths;
import dev.shredmesh.gossip.mesh.MeshStatus;
import dev.shredmesh.gossip.mesh.RelayAdvert;
import dev.shredmesh.gossip.mesh.Traversal;
import dev.shredmesh.gossip.peer.Peer;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BiConsumer;
import java.util.function.Supplier;

/** Carries the calls of NAT traversal over to the mesh thread. */
record SocketPaths(UdpSocket socket, Traversal traversal, Mailbox mailbox, Supplier<MeshStatus> status)
        implements MeshPaths {
    @Override
    public void advertise(List<RelayAdvert> own) {
        traversal.advertise(own);
    }

    @Override
    public void onAdvert(AdvertListener listener) {
        traversal.onAdvert(listener);
    }

    @Override
    public void onUnreachable(BiConsumer<Pubkey, Boolean> listener) {
        traversal.onUnreachable(listener);
    }

    @Override
    public CompletableFuture<InetSocketAddress> observe(InetSocketAddress meshAddress) {
        CompletableFuture<InetSocketAddress> result = new CompletableFuture<>();
        if (!mailbox.post((mesh, nowNs) -> mesh.observe(meshAddress, result, nowNs))) {
            result.completeExceptionally(new RejectedExecutionException("the mesh thread is behind"));
        }
        return result;
    }

    @Override
    public CompletableFuture<Boolean> punch(Pubkey peer, InetSocketAddress address) {
        CompletableFuture<Boolean> result = new CompletableFuture<>();
        if (!mailbox.post((mesh, nowNs) -> mesh.punch(peer, address, result, nowNs))) {
            result.complete(false);
        }
        return result;
    }

    @Override
    public void prime(InetSocketAddress address, int hops) {
        socket.sendWithHopLimit(address, hops);
    }

    @Override
    public boolean isUpstream(Pubkey peer) {
        return status.get().upstreams().stream()
                .anyMatch(row -> row.key().equals(peer) && row.state() == Peer.State.ACTIVE);
    }
}
