package dev.shredmesh.node.feature.lookup;

import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import java.nio.ByteBuffer;
import java.util.List;

/** Transactions of one instruction, signed by their first key. */
final class Transactions {
    private Transactions() {}

    record Lookup(Pubkey table, List<Integer> writable, List<Integer> readonly) {}

    /** A v0 transaction. Its last {@code readonly} keys are read-only, and the last of all is its program. */
    static byte[] of(
            Identity payer,
            byte[] blockhash,
            List<Pubkey> others,
            int readonly,
            List<Integer> accounts,
            byte[] data,
            Lookup... lookups) {
        ByteBuffer out = ByteBuffer.allocate(1232)
                .put(new byte[] {(byte) 0x80, 1, 0, (byte) readonly, (byte) (1 + others.size())});
        out.put(payer.pubkey().toBytes());
        others.forEach(key -> out.put(key.toBytes()));
        put(out.put(blockhash).put((byte) 1).put((byte) others.size()), accounts);
        out.put((byte) data.length).put(data).put((byte) lookups.length);
        for (Lookup lookup : lookups) {
            put(put(out.put(lookup.table.toBytes()), lookup.writable), lookup.readonly);
        }
        return ByteBuffer.allocate(1 + Signer.SIGNATURE_LENGTH + out.position())
                .put((byte) 1)
                .put(payer.sign(out.array(), 0, out.position()))
                .put(out.flip())
                .array();
    }

    private static ByteBuffer put(ByteBuffer out, List<Integer> indexes) {
        out.put((byte) indexes.size());
        indexes.forEach(index -> out.put(index.byteValue()));
        return out;
    }
}
