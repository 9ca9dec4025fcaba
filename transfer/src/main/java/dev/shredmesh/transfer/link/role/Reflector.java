package dev.shredmesh.transfer.link.role;

import dev.shredmesh.transfer.link.Loop;
import dev.shredmesh.transfer.link.packet.PacketHandler;
import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.transfer.link.packet.Port;
import dev.shredmesh.wire.rate.TokenBucket;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * Tells a sender the address that it is seen at, and dials back there if asked. It answers only to that address, and
 * with fewer bytes than it was sent.
 */
public final class Reflector implements PacketHandler {
    private static final int REQUEST_BYTES = 64;
    private static final int ANSWERS_PER_SEC = 200;

    private final Loop loop;
    private final Port port;
    private final @Nullable Port otherPort;
    private final TokenBucket answers;

    /** The other port sends the dial-backs: from the listening one they would pass any NAT. */
    public Reflector(Loop loop, Port port, @Nullable Port otherPort) {
        this.loop = loop;
        this.port = port;
        this.otherPort = otherPort;
        this.answers = new TokenBucket(ANSWERS_PER_SEC, ANSWERS_PER_SEC, loop.nowNs());
    }

    public static ByteBuf request(boolean wantsDialBack) {
        return Packets.body().writeBoolean(wantsDialBack).writeZero(REQUEST_BYTES - 1);
    }

    @Override
    public boolean onPacket(InetSocketAddress from, PacketType type, long nonce, ByteBuf body) {
        Port dialler = body.readSlice(REQUEST_BYTES).readBoolean() ? otherPort : null;
        if (!answers.tryTake(1, loop.nowNs())) {
            return false;
        }
        if (dialler != null) {
            dialler.send(from, PacketType.DIAL_BACK, nonce, Packets.body());
        }
        ByteBuf answer = Packets.writeAddress(Packets.body(), from).writeBoolean(dialler != null);
        port.send(from, PacketType.OBSERVED, nonce, answer);
        return true;
    }
}
