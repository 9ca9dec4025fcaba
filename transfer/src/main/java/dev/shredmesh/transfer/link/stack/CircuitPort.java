package dev.shredmesh.transfer.link.stack;

import dev.shredmesh.transfer.link.circuit.CarrierServer;
import dev.shredmesh.transfer.link.packet.PacketHandler;
import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.role.Reflector;
import dev.shredmesh.transfer.link.role.RoleCheck;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** The circuit port of a node that may be public: its carrier, the dial-backs that it gives, and those that it asks for. */
public final class CircuitPort implements PacketHandler {
    private final CarrierServer carrier;
    private final Reflector reflector;
    private final @Nullable RoleCheck roleCheck;
    private final int number;

    /** With no role check, the operator has said that the node is public. */
    public CircuitPort(int number, CarrierServer carrier, Reflector reflector, @Nullable RoleCheck roleCheck) {
        this.number = number;
        this.carrier = carrier;
        this.reflector = reflector;
        this.roleCheck = roleCheck;
    }

    public CarrierServer carrier() {
        return carrier;
    }

    public boolean isPublic() {
        return roleCheck == null || roleCheck.isPublic();
    }

    @Override
    public boolean onPacket(InetSocketAddress from, PacketType type, long id, ByteBuf body) {
        return switch (type) {
            case OBSERVE -> reflector.onPacket(from, type, id, body);
            case OBSERVED, DIAL_BACK -> roleCheck != null && roleCheck.onPacket(from, type, id, body);
            default -> carrier.onPacket(from, type, id, body);
        };
    }

    int number() {
        return number;
    }

    void offerChecker(InetSocketAddress checker, boolean isPinned) {
        if (roleCheck != null) {
            roleCheck.offerChecker(checker, isPinned);
        }
    }
}
