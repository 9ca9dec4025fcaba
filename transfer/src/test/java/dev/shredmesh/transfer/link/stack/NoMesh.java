package dev.shredmesh.transfer.link.stack;

import dev.shredmesh.gossip.mesh.MeshPaths;
import dev.shredmesh.gossip.mesh.RelayAdvert;
import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.function.BiConsumer;

/** A mesh with no peers, for links that run without a node. */
public class NoMesh implements MeshPaths {
    @Override
    public void advertise(List<RelayAdvert> adverts) {}

    @Override
    public void onAdvert(AdvertListener listener) {}

    @Override
    public void onUnreachable(BiConsumer<Pubkey, Boolean> listener) {}

    @Override
    public CompletableFuture<InetSocketAddress> observe(InetSocketAddress meshAddress) {
        return CompletableFuture.failedFuture(new TimeoutException());
    }

    @Override
    public CompletableFuture<Boolean> punch(Pubkey peer, InetSocketAddress address) {
        return CompletableFuture.completedFuture(false);
    }

    @Override
    public void prime(InetSocketAddress address, int hops) {}

    @Override
    public boolean isUpstream(Pubkey peer) {
        return false;
    }
}
