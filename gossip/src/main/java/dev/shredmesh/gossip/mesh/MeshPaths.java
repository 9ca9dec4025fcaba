package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;

/** What the mesh offers to the code that finds paths through NAT. Any thread may call it; results come on the mesh's. */
public interface MeshPaths {
    /** Sets what peers are told from now on: this node's own advert, if it has one, and those that it vouches for. */
    void advertise(List<RelayAdvert> adverts);

    /** Sets who hears each advert, with the proven key of the peer that sent it. The listener must not block. */
    void onAdvert(BiConsumer<Pubkey, RelayAdvert> listener);

    /** Asks the node at this mesh address where it sees our mesh socket. Fails after about two seconds of silence. */
    CompletableFuture<InetSocketAddress> observe(InetSocketAddress meshAddress);

    /**
     * Sends handshakes from the mesh socket to this address, at once and then ten a second for three seconds, and on
     * success keeps the peer as an upstream, whose lease holds the hole open. Both ends call it at the same moment. Once
     * the session is lost the peer is forgotten, and needs a new punch.
     */
    CompletableFuture<Boolean> punch(Pubkey peer, InetSocketAddress address);

    /** Whether this peer is a connected upstream now. */
    boolean isUpstream(Pubkey peer);
}
