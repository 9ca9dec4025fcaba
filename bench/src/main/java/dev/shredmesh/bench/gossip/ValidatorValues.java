package dev.shredmesh.bench.gossip;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.gossip.codec.ValueKind;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Sha256;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.net.DatagramHandler;
import java.nio.ByteBuffer;

/** Signed values of the kinds and sizes that validators gossip. */
final class ValidatorValues {
    private static final Pubkey VOTE_PROGRAM = Pubkey.parse("Vote111111111111111111111111111111111111111");
    private static final int VOTE_INDEXES = 12;
    private static final int TOWER_SYNC = 14;
    private static final int TOWER_HEIGHT = 31;
    private static final int TOWER_SYNC_LENGTH = 4 + 8 + 1 + 2 * TOWER_HEIGHT + 32 + 9 + 32;
    private static final int EPOCH_SLOTS_BYTES = 800;

    private ValidatorValues() {}

    /** A full tower. Gossip checks no signature inside the transaction, so there is none. */
    static byte[] vote(Signer validator, long slot, long wallclockMs) {
        ByteBuffer data = begin(ValueKind.VOTE, (int) (slot % VOTE_INDEXES), validator);
        data.put((byte) 1).put(new byte[Signer.SIGNATURE_LENGTH]).put(new byte[] {1, 0, 1, 3});
        data.put(validator.pubkey().toBytes()).put(new byte[Pubkey.LENGTH]).put(VOTE_PROGRAM.toBytes());
        data.put(new byte[Sha256.LENGTH]).put(new byte[] {1, 2, 2, 1, 0, (byte) (TOWER_SYNC_LENGTH | 0x80), 1});
        data.putInt(TOWER_SYNC).putLong(slot - TOWER_HEIGHT).put((byte) TOWER_HEIGHT);
        for (int confirmations = TOWER_HEIGHT; confirmations > 0; confirmations--) {
            data.put((byte) 1).put((byte) confirmations);
        }
        data.put(new byte[Sha256.LENGTH])
                .put((byte) 1)
                .putLong(wallclockMs / 1_000)
                .put(new byte[Sha256.LENGTH]);
        return sign(data, validator, wallclockMs);
    }

    static byte[] epochSlots(Signer validator, long slot, long wallclockMs) {
        int bits = EPOCH_SLOTS_BYTES * Byte.SIZE;
        ByteBuffer data = begin(ValueKind.EPOCH_SLOTS, 0, validator)
                .putLong(1)
                .putInt(1)
                .putLong(slot)
                .putLong(bits);
        data.put((byte) 1)
                .putLong(EPOCH_SLOTS_BYTES)
                .put(new byte[EPOCH_SLOTS_BYTES])
                .putLong(bits);
        return sign(data, validator, wallclockMs);
    }

    static byte[] lowestSlot(Signer validator, long slot, long wallclockMs) {
        return sign(
                begin(ValueKind.LOWEST_SLOT, 0, validator)
                        .putLong(0)
                        .putLong(slot)
                        .putLong(0)
                        .putLong(0),
                validator,
                wallclockMs);
    }

    private static ByteBuffer begin(ValueKind kind, int index, Signer origin) {
        return ByteBuffer.allocate(DatagramHandler.MAX_SOLANA_DATAGRAM)
                .order(LITTLE_ENDIAN)
                .position(Signer.SIGNATURE_LENGTH)
                .putInt(kind.tag())
                .put((byte) index)
                .put(origin.pubkey().toBytes());
    }

    private static byte[] sign(ByteBuffer data, Signer origin, long wallclockMs) {
        byte[] value = new byte[data.putLong(wallclockMs).position()];
        data.get(0, value);
        byte[] signature = origin.sign(value, Signer.SIGNATURE_LENGTH, value.length - Signer.SIGNATURE_LENGTH);
        System.arraycopy(signature, 0, value, 0, signature.length);
        return value;
    }
}
