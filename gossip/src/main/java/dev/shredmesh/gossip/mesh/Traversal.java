package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.BiConsumer;

/** What the mesh and NAT traversal tell each other, as {@link MeshPaths} describes it. Any thread may set each part. */
public final class Traversal {
    private volatile List<RelayAdvert> own = List.of();
    private volatile MeshPaths.AdvertListener advertListener = (from, address, advert) -> {};
    private volatile BiConsumer<Pubkey, Boolean> unreachableListener = (peer, isFixed) -> {};

    Traversal() {}

    public void advertise(List<RelayAdvert> adverts) {
        own = List.copyOf(adverts);
    }

    public void onAdvert(MeshPaths.AdvertListener listener) {
        advertListener = listener;
    }

    public void onUnreachable(BiConsumer<Pubkey, Boolean> listener) {
        unreachableListener = listener;
    }

    List<RelayAdvert> own() {
        return own;
    }

    void heard(Pubkey from, InetSocketAddress address, List<RelayAdvert> adverts) {
        adverts.forEach(advert -> advertListener.onAdvert(from, address, advert));
    }

    void unreachable(Pubkey peer, boolean isFixed) {
        unreachableListener.accept(peer, isFixed);
    }
}
