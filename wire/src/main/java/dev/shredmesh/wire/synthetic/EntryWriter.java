package dev.shredmesh.wire.synthetic;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Sha256;
import dev.shredmesh.wire.key.Signer;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/** Writes entry batches of well-formed legacy, v0 and v1 transactions, whose signatures and hashes are random bytes. */
final class EntryWriter {
    private static final int MAX_TRANSACTIONS_PER_ENTRY = 8;
    private static final int MAX_ENTRY_OF_ONE = 48 + 4096;
    private static final int COMPUTE_LIMIT_AND_FEE = 0b111;

    private final SplittableRandom random;
    private final List<Pubkey> programs;

    EntryWriter(SplittableRandom random, List<Pubkey> programs) {
        this.random = random;
        this.programs = programs;
    }

    /** A batch that falls short of the capacity by less than half a set. Adds each transaction's first signature. */
    byte[] batch(int capacity, List<byte[]> signatures) {
        ByteBuffer out = ByteBuffer.allocate(capacity - random.nextInt(8192)).order(LITTLE_ENDIAN);
        random.nextBytes(out.array());
        long entries = 0;
        for (out.putLong(0); out.remaining() >= MAX_ENTRY_OF_ONE; entries++) {
            int countAt = skip(out.putLong(1), Sha256.LENGTH).position();
            int wanted = 1 + random.nextInt(MAX_TRANSACTIONS_PER_ENTRY);
            long count = 0;
            out.putLong(0);
            do {
                int signatureAt = transaction(out);
                signatures.add(Arrays.copyOfRange(out.array(), signatureAt, signatureAt + Signer.SIGNATURE_LENGTH));
            } while (++count < wanted && out.remaining() >= MAX_ENTRY_OF_ONE);
            out.putLong(countAt, count);
        }
        return Arrays.copyOf(out.putLong(0, entries).array(), out.position());
    }

    /** Returns where the first signature lies. Whatever is skipped keeps the random bytes that were there. */
    private int transaction(ByteBuffer out) {
        int signers = 1 + random.nextInt(2);
        int keys = signers + 2 + random.nextInt(10);
        int instructions = 1 + random.nextInt(3);
        int format = random.nextInt(5);
        return format == 0
                ? signaturesLast(out, signers, keys, instructions)
                : signaturesFirst(out, signers, keys, instructions, format > 2);
    }

    private int signaturesFirst(ByteBuffer out, int signers, int keys, int instructions, boolean isV0) {
        int signatureAt = bytes(out, signers).position();
        skip(out, signers * Signer.SIGNATURE_LENGTH);
        if (isV0) {
            bytes(out, 0x80);
        }
        putKeys(bytes(out, signers, 0, 1, keys), keys);
        bytes(skip(out, Sha256.LENGTH), instructions);
        for (int i = 0; i < instructions; i++) {
            int dataLength = random.nextInt(160);
            bytes(out, keys - 1, 2, 0, 1);
            skip(dataLength < 0x80 ? bytes(out, dataLength) : bytes(out, dataLength, 1), dataLength);
        }
        if (isV0) {
            bytes(skip(bytes(out, 1), Pubkey.LENGTH), 2, 0, 1, 1, 2); // One table: two writable, one read-only.
        }
        return signatureAt;
    }

    private int signaturesLast(ByteBuffer out, int signers, int keys, int instructions) {
        skip(bytes(out, 0x81, signers, 0, 1).putInt(COMPUTE_LIMIT_AND_FEE), Sha256.LENGTH);
        putKeys(bytes(out, instructions, keys), keys);
        out.putLong(random.nextInt(100_000)).putInt(200_000);
        int dataLength = random.nextInt(1000);
        for (int i = 0; i < instructions; i++) {
            bytes(out, keys - 1, 2).putShort((short) dataLength);
        }
        for (int i = 0; i < instructions; i++) {
            skip(bytes(out, 0, 1), dataLength);
        }
        int signatureAt = out.position();
        skip(out, signers * Signer.SIGNATURE_LENGTH);
        return signatureAt;
    }

    private void putKeys(ByteBuffer out, int keys) {
        Pubkey program = programs.get(random.nextInt(programs.size()));
        skip(out, (keys - 1) * Pubkey.LENGTH).put(program.toBytes());
    }

    private static ByteBuffer bytes(ByteBuffer out, int... values) {
        for (int value : values) {
            out.put((byte) value);
        }
        return out;
    }

    private static ByteBuffer skip(ByteBuffer out, int length) {
        return out.position(out.position() + length);
    }
}
