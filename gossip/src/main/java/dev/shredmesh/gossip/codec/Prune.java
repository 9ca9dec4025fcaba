package dev.shredmesh.gossip.codec;

import static dev.shredmesh.gossip.codec.MalformedMessageException.require;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.key.Verifier;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/** {@code from} asks {@code destination} to stop pushing it the values of these origins. */
public record Prune(Pubkey from, List<Pubkey> origins, Pubkey destination, long wallclockMs) {
    /** The most that fit in a datagram. */
    public static final int MAX_ORIGINS = 32;

    private static final byte[] DOMAIN = "\u00ffSOLANA_PRUNE_DATA".getBytes(StandardCharsets.ISO_8859_1);
    private static final int TRAILER_LENGTH = Signer.SIGNATURE_LENGTH + Pubkey.LENGTH + Long.BYTES;

    /** Reads what follows the sender's key. */
    static Prune read(Pubkey from, BincodeReader in) throws MalformedMessageException {
        require(from.equals(in.key()), "a prune names two senders");
        List<Pubkey> origins = new ArrayList<>();
        for (int left = in.count(Pubkey.LENGTH); left > 0; left--) {
            origins.add(in.key());
        }
        in.skip(Signer.SIGNATURE_LENGTH);
        return new Prune(from, origins, in.key(), in.clockOrSlot());
    }

    /** Agave signs the plain form and Firedancer the prefixed one. Each accepts both. */
    boolean verify(Verifier verifier, byte[] datagram, int length) {
        byte[] signed = signedBytes();
        int plainAt = Long.BYTES + DOMAIN.length;
        int signatureAt = length - TRAILER_LENGTH;
        return verifier.verify(from, signed, plainAt, signed.length - plainAt, datagram, signatureAt)
                || verifier.verify(from, signed, 0, signed.length, datagram, signatureAt);
    }

    void write(BincodeWriter out, Signer signer) {
        byte[] signed = signedBytes();
        int plainAt = Long.BYTES + DOMAIN.length;
        writeOrigins(out)
                .raw(signer.sign(signed, plainAt, signed.length - plainAt))
                .key(destination)
                .u64(wallclockMs);
    }

    /** The prefixed form, whose tail is the plain one. */
    private byte[] signedBytes() {
        BincodeWriter out = new BincodeWriter().u64(DOMAIN.length).raw(DOMAIN);
        return writeOrigins(out).key(destination).u64(wallclockMs).toBytes();
    }

    private BincodeWriter writeOrigins(BincodeWriter out) {
        out.key(from).u64(origins.size());
        origins.forEach(out::key);
        return out;
    }
}
