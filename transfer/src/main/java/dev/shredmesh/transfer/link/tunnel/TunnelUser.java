package dev.shredmesh.transfer.link.tunnel;

import dev.shredmesh.transfer.link.LinkFailure;
import io.netty.buffer.ByteBuf;

/** The secure connection that runs through a {@link Tunnel}. */
public interface TunnelUser {
    /** A tunnel that this end dialled has its first path. */
    void onPath();

    /** The direct path has died, and the tunnel goes on through a carrier. */
    default void onDirectLost() {}

    /** The datagram is valid only during the call. */
    void onDatagram(ByteBuf datagram);

    /** Carries a message reliably and privately to the other end's {@link Tunnel#onSignal}. */
    void signal(ByteBuf message);

    /** The last call. */
    void onClosed(LinkFailure cause);
}
