package dev.shredmesh.transfer.link.tunnel;

import dev.shredmesh.gossip.mesh.MeshPaths;
import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import java.util.List;

/** What tunnels need to know of the node that they run in. */
public interface Surroundings {
    /** Whether the operator added the peer. */
    boolean isAdded(Pubkey peer);

    /** For messages. */
    String nameOf(Pubkey peer);

    boolean isPublic();

    /** Where the transfer socket listens, on each interface but loopback. */
    List<InetSocketAddress> localAddresses();

    MeshPaths mesh();

    int meshPort();
}
