package dev.shredmesh.gossip.cluster;

import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** Hears what the operator must be told. It is called on the gossip thread. */
public interface GossipListener {
    /**
     * Another running instance signs with our key. The node has fallen silent for good.
     *
     * @param gossip that instance's address, if the value that betrayed it has one
     */
    void onDuplicateIdentity(@Nullable InetSocketAddress gossip);

    /** Our TVU socket is no longer advertised, because that node has one on our IP address. */
    void onTvuWithheld(Pubkey neighbour, InetSocketAddress tvu);

    void onTvuRestored();
}
