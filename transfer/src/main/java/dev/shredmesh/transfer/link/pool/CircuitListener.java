package dev.shredmesh.transfer.link.pool;

import dev.shredmesh.transfer.link.packet.Cause;
import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** Hears what carriers say about circuits. */
public interface CircuitListener {
    /** A peer calls, from the address that the carrier sees. Returns why it is refused, or null. May be repeated. */
    @Nullable
    Cause onIncoming(Carrier carrier, long tunnel, Pubkey caller, InetSocketAddress address);

    void onOpened(Carrier carrier, long tunnel, InetSocketAddress address);

    /** The circuit was refused or has ended. The subject is whom the cause is about. */
    void onClosed(Carrier carrier, long tunnel, Cause cause, Pubkey subject);
}
