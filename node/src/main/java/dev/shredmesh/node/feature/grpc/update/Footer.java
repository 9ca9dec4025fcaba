package dev.shredmesh.node.feature.grpc.update;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.key.Sha256;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;

/** A block's footer, from a marker that is known to be one, in the fields of {@code SubscribeUpdateBlockFooter}. */
final class Footer {
    /** After the marker's frame and the footer's version. */
    private static final int BANK_HASH_AT = 14;

    private static final int BLS_SIGNATURE_LENGTH = 96;
    private static final byte[] NO_BLOCK = {};

    private final ProtoWriter facts = new ProtoWriter();
    private final ProtoWriter certificates = new ProtoWriter();
    private final ByteBuffer in;

    Footer(byte[] marker) {
        in = ByteBuffer.wrap(marker).order(LITTLE_ENDIAN);
        in.limit(BANK_HASH_AT - 1 + in.getChar(BANK_HASH_AT - 3)).position(BANK_HASH_AT);
        facts.bytes(3, take(Sha256.LENGTH)).number(4, in.getLong()).bytes(5, take(in.get() & 0xFF));
        try {
            readFinalCertificate();
            readRewardCertificate(10, false);
            readRewardCertificate(11, true);
        } catch (BufferUnderflowException cutShort) {
            // The stream accepts a footer without looking at its reward certificates. What was whole is kept.
        }
    }

    ProtoWriter writeTo(ProtoWriter out, boolean withCertificates) {
        out.append(facts.toBytes());
        return withCertificates ? out.append(certificates.toBytes()) : out;
    }

    /** In the slow form the first aggregate is of votes on the slot, and a second one names the block. */
    private void readFinalCertificate() {
        if (in.get() == 0) {
            return;
        }
        ProtoWriter certificate = new ProtoWriter().number(1, in.getLong());
        byte[] block = take(BlockId.LENGTH);
        byte[] signature = take(BLS_SIGNATURE_LENGTH);
        byte[] signers = take(in.getChar());
        boolean isSlow = in.get() != 0;
        certificate.bytes(2, aggregate(signature, isSlow ? NO_BLOCK : block, signers));
        if (isSlow) {
            certificate.bytes(3, aggregate(take(BLS_SIGNATURE_LENGTH), block, take(in.getChar())));
        }
        certificates.bytes(9, certificate.toBytes());
    }

    private void readRewardCertificate(int field, boolean namesBlock) {
        if (in.get() == 0) {
            return;
        }
        ProtoWriter certificate = new ProtoWriter().number(1, in.getLong());
        byte[] block = namesBlock ? take(BlockId.LENGTH) : NO_BLOCK;
        certificate.bytes(2, aggregate(take(BLS_SIGNATURE_LENGTH), block, take(compactLength())));
        certificates.bytes(field, certificate.toBytes());
    }

    private int compactLength() {
        int length = 0;
        for (int shift = 0; shift <= 14; shift += 7) {
            byte next = in.get();
            length |= (next & 0x7F) << shift;
            if (next >= 0) {
                break;
            }
        }
        return length;
    }

    private byte[] take(int length) {
        if (length > in.remaining()) {
            throw new BufferUnderflowException();
        }
        byte[] bytes = new byte[length];
        in.get(bytes);
        return bytes;
    }

    private static byte[] aggregate(byte[] signature, byte[] block, byte[] signers) {
        return new ProtoWriter()
                .bytes(2, signature)
                .bytes(3, block)
                .bytes(4, signers)
                .toBytes();
    }
}
