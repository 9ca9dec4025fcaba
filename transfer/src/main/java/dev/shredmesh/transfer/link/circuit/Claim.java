package dev.shredmesh.transfer.link.circuit;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;

/** A client's proof of its key: a signature over the carrier's key and the carrier's cookie. */
public record Claim(Pubkey client, long cookie) {
    private static final byte[] DOMAIN = "shredmesh reservation 1".getBytes(US_ASCII);

    public static ByteBuf sign(Signer client, Pubkey carrier, long nonce, long cookie) {
        return Packets.body()
                .writeBytes(client.pubkey().toBytes())
                .writeLong(cookie)
                .writeBytes(client.sign(new Claim(client.pubkey(), cookie).signedBytes(carrier, nonce)));
    }

    byte[] signedBytes(Pubkey carrier, long nonce) {
        return ByteBufUtil.getBytes(Packets.body()
                .writeBytes(DOMAIN)
                .writeBytes(carrier.toBytes())
                .writeLong(nonce)
                .writeLong(cookie));
    }
}
