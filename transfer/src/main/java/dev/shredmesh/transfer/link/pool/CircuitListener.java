package dev.shredmesh.transfer.link.pool;

import dev.shredmesh.transfer.link.packet.Cause;
import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** Hears what relays say about circuits. */
public interface CircuitListener {
    /** A peer calls, from the address that the relay sees. Returns why it is refused, or null. May be repeated. */
    @Nullable
    Cause onIncoming(Carrier relay, long tunnel, Pubkey caller, InetSocketAddress address);

    void onOpened(Carrier relay, long tunnel, InetSocketAddress address);

    /** The circuit was refused or has ended. The subject is whom the cause is about. */
    void onClosed(Carrier relay, long tunnel, Cause cause, Pubkey subject);
}
