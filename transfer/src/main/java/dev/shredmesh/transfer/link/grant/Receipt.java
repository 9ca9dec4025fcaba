package dev.shredmesh.transfer.link.grant;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.key.Verifier;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import org.jspecify.annotations.Nullable;

/**
 * A carrier's signed word on one peer's grant. With no grant, budget and time left are 0.
 *
 * @param serial rises with each receipt of one reservation, so that a late one is known
 * @param timeLeftMs relative, so that the two clocks need not agree; {@link Grant#UNLIMITED} if permanent
 */
public record Receipt(long serial, long budgetBytes, long usedBytes, long timeLeftMs, long circuitMs) {
    private static final byte[] DOMAIN = "shredmesh receipt 1".getBytes(US_ASCII);

    public static Receipt of(long serial, @Nullable Grant grant, long nowMs, long circuitMs) {
        return grant == null
                ? new Receipt(serial, 0, 0, 0, circuitMs)
                : new Receipt(serial, grant.budgetBytes(), grant.usedBytes(), grant.timeLeftMs(nowMs), circuitMs);
    }

    /** The signature covers the holder and the nonce of its reservation, so no receipt can be played to another. */
    public ByteBuf writeTo(ByteBuf body, Signer carrier, Pubkey holder, long nonce) {
        return writeFields(body).writeBytes(carrier.sign(signedBytes(holder, nonce)));
    }

    /** Null unless the carrier signed it for this holder and reservation. */
    public static @Nullable Receipt read(ByteBuf body, Verifier verifier, Pubkey carrier, Pubkey holder, long nonce) {
        Receipt receipt =
                new Receipt(body.readLong(), body.readLong(), body.readLong(), body.readLong(), body.readLong());
        byte[] signature = Packets.readBytes(body, Signer.SIGNATURE_LENGTH);
        boolean isSane = (receipt.budgetBytes | receipt.usedBytes | receipt.timeLeftMs | receipt.circuitMs) >= 0;
        return isSane && verifier.verify(carrier, receipt.signedBytes(holder, nonce), signature) ? receipt : null;
    }

    private ByteBuf writeFields(ByteBuf body) {
        return body.writeLong(serial)
                .writeLong(budgetBytes)
                .writeLong(usedBytes)
                .writeLong(timeLeftMs)
                .writeLong(circuitMs);
    }

    private byte[] signedBytes(Pubkey holder, long nonce) {
        return ByteBufUtil.getBytes(writeFields(
                Packets.body().writeBytes(DOMAIN).writeBytes(holder.toBytes()).writeLong(nonce)));
    }
}
