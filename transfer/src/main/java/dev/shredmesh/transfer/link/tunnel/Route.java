package dev.shredmesh.transfer.link.tunnel;

import dev.shredmesh.transfer.link.packet.Cause;
import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.transfer.link.packet.Port;
import dev.shredmesh.transfer.link.pool.Carrier;
import dev.shredmesh.wire.net.Addresses;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Where a tunnel's packets go: to a direct address if it has one, and else through its circuit. */
final class Route {
    private final Port port;
    private final long id;
    /** Circuits that the peer has opened to us, and may yet use. */
    private final Set<Carrier> offered = new LinkedHashSet<>();

    private @Nullable InetSocketAddress direct;
    private @Nullable Carrier circuit;

    Route(Port port, long id) {
        this.port = port;
        this.id = id;
    }

    @Nullable
    InetSocketAddress direct() {
        return direct;
    }

    /** The carrier that carries the packets now. */
    @Nullable
    Carrier carrier() {
        return direct == null ? circuit : null;
    }

    /** Null while there is no path. */
    @Nullable
    InetSocketAddress nextHop() {
        return direct != null || circuit == null ? direct : circuit.address();
    }

    /** The carrier of one of this tunnel's circuits, if that is who sent the packet. */
    @Nullable
    Carrier carrierAt(InetSocketAddress from) {
        if (circuit != null && circuit.isSourceOf(from)) {
            return circuit;
        }
        return offered.isEmpty()
                ? null
                : offered.stream()
                        .filter(each -> each.isSourceOf(from))
                        .findFirst()
                        .orElse(null);
    }

    void send(PacketType type, ByteBuf body) {
        if (direct != null) {
            port.send(direct, type, id, body);
        } else if (circuit != null) {
            circuit.grant().onCarried(Packets.HEADER_BYTES + body.readableBytes());
            port.send(circuit.address(), type, id, body);
        }
    }

    void offer(Carrier carrier) {
        if (!carrier.equals(circuit)) {
            offered.add(carrier);
        }
    }

    /** The circuit stays open until {@link #closeSpareCircuit}. */
    void useDirect(InetSocketAddress address) {
        direct = address;
    }

    /** The old circuit closes at once, so that nothing is sent twice. */
    void useCircuit(Carrier carrier) {
        if (circuit != null && !circuit.equals(carrier)) {
            circuit.hangUp(id, Cause.MOVED);
        }
        offered.remove(carrier);
        circuit = carrier;
        direct = null;
    }

    void closeSpareCircuit() {
        if (direct != null && circuit != null) {
            circuit.hangUp(id, Cause.MOVED);
            circuit = null;
        }
    }

    void onCircuitClosed(Carrier carrier) {
        offered.remove(carrier);
        circuit = carrier.equals(circuit) ? null : circuit;
    }

    /** Tells the other end by every path, and leaves none. */
    void close(Cause cause) {
        if (direct != null) {
            send(PacketType.RESET, cause.writeTo(Packets.body()));
        }
        if (circuit != null) {
            offered.add(circuit);
        }
        // Through a carrier, silence would read as the carrier's own, and the peer would look for another.
        offered.forEach(carrier -> carrier.hangUp(id, cause == Cause.SILENT ? Cause.ENDED : cause));
        offered.clear();
        direct = null;
        circuit = null;
    }

    @Override
    public String toString() {
        if (direct != null) {
            return "directly, at " + Addresses.format(direct);
        }
        return circuit == null ? "with no path" : "through relay " + Addresses.format(circuit.address());
    }
}
