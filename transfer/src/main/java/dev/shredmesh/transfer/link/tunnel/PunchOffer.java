package dev.shredmesh.transfer.link.tunnel;

import dev.shredmesh.transfer.link.packet.Packets;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/**
 * One end's part in a hole punch.
 *
 * @param secret what the other end's punches must carry
 * @param isSymmetric whether its NAT gives each destination another port, so that its addresses are no use
 * @param isEasy whether no hole is needed: it has no NAT, or knows where the other end listens
 */
record PunchOffer(long secret, boolean isSymmetric, boolean isEasy, List<InetSocketAddress> addresses) {
    static final int MAX_ADDRESSES = 8;

    /** Keeps the first few distinct addresses that pass. */
    PunchOffer only(Predicate<InetSocketAddress> isUsable) {
        return new PunchOffer(
                secret,
                isSymmetric,
                isEasy,
                addresses.stream()
                        .filter(isUsable)
                        .distinct()
                        .limit(MAX_ADDRESSES)
                        .toList());
    }

    ByteBuf writeTo(ByteBuf message) {
        message.writeLong(secret).writeBoolean(isSymmetric).writeBoolean(isEasy).writeByte(addresses.size());
        addresses.forEach(address -> Packets.writeAddress(message, address));
        return message;
    }

    static PunchOffer read(ByteBuf message) {
        long secret = message.readLong();
        boolean isSymmetric = message.readBoolean();
        boolean isEasy = message.readBoolean();
        List<InetSocketAddress> addresses = new ArrayList<>();
        for (int left = message.readUnsignedByte(); left > 0; left--) {
            addresses.add(Packets.readAddress(message));
        }
        return new PunchOffer(secret, isSymmetric, isEasy, addresses);
    }
}
