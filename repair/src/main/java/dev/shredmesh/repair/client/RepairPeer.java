package dev.shredmesh.repair.client;

import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;

/**
 * A node that serves repair.
 *
 * @param lowestSlot the oldest slot that it has; 0 if it has not said
 * @param isFixed named by the operator, and so always a candidate, beside the sample
 */
public record RepairPeer(Pubkey key, InetSocketAddress address, long lamports, long lowestSlot, boolean isFixed) {
    public static RepairPeer fixed(Pubkey key, InetSocketAddress address) {
        return new RepairPeer(key, address, 0, 0, true);
    }
}
