package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;

/** What the mesh offers to the code that finds paths through NAT. Any thread may call it; results come on the mesh's. */
public interface MeshPaths {
    /** Hears adverts as they were sent, with the proven key and the mesh address of the peer that sent each. */
    @FunctionalInterface
    interface AdvertListener {
        void onAdvert(Pubkey from, InetSocketAddress fromAddress, RelayAdvert advert);
    }

    /** Sets what peers are told from now on: this node's own advert, if it has one, and those that it vouches for. */
    void advertise(List<RelayAdvert> adverts);

    /** Sets who hears each advert. The listener must not block. */
    void onAdvert(AdvertListener listener);

    /** Sets who hears of each upstream that cannot be reached, and whether the operator named it. It must not block. */
    void onUnreachable(BiConsumer<Pubkey, Boolean> listener);

    /** Asks the node at this mesh address where it sees our mesh socket. Fails after about two seconds of silence. */
    CompletableFuture<InetSocketAddress> observe(InetSocketAddress meshAddress);

    /**
     * Sends handshakes from the mesh socket to this address, at once and then ten a second for three seconds, and on
     * success keeps the peer as an upstream, whose lease holds the hole open. Both ends call it at the same moment. Once
     * the session is lost this address is forgotten, and a fixed peer is tried at its own again.
     */
    CompletableFuture<Boolean> punch(Pubkey peer, InetSocketAddress address);

    /** Sends a datagram from the mesh socket towards this address, which dies after this many hops. */
    void prime(InetSocketAddress address, int hops);

    /** Whether this peer is a connected upstream now. */
    boolean isUpstream(Pubkey peer);
}
