package dev.shredmesh.transfer.link.circuit;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;

/** A client's proof of its key: a signature over the relay's key and the relay's cookie. */
public record Claim(Pubkey client, long cookie) {
    private static final byte[] DOMAIN = "shredmesh reservation 1".getBytes(US_ASCII);

    public static ByteBuf sign(Signer client, Pubkey relay, long nonce, long cookie) {
        return Packets.body()
                .writeBytes(client.pubkey().toBytes())
                .writeLong(cookie)
                .writeBytes(client.sign(new Claim(client.pubkey(), cookie).signedBytes(relay, nonce)));
    }

    byte[] signedBytes(Pubkey relay, long nonce) {
        return ByteBufUtil.getBytes(Packets.body()
                .writeBytes(DOMAIN)
                .writeBytes(relay.toBytes())
                .writeLong(nonce)
                .writeLong(cookie));
    }
}
