package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;

/**
 * Word of a circuit relay, which mesh peers pass to each other when a session starts and at each renewal.
 *
 * @param relay the sender's own key, or that of a relay which it vouches for
 * @param address of the relay's circuit port. It is the sender's claim: check it before use
 * @param capacity free reservations, at most 65,535
 * @param isPublic the role: whether the relay is confirmed to be reachable
 * @param ttlSeconds how long this holds, at most 65,535
 */
public record RelayAdvert(Pubkey relay, InetSocketAddress address, int capacity, boolean isPublic, int ttlSeconds) {
    /** A message carries no more adverts than this. */
    public static final int MAX_PER_MESSAGE = 8;
}
