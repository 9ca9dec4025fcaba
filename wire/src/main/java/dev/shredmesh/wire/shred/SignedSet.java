package dev.shredmesh.wire.shred;

import java.util.List;

/** One FEC set as its leader sends it: 32 data shreds and then 32 code shreds, and the root that it signed. */
@SuppressWarnings("ArrayRecordComponent") // Never compared; a copy of every shred would slow the generators.
public record SignedSet(List<byte[]> shreds, byte[] root) {
    public List<byte[]> data() {
        return shreds.subList(0, ShredView.DATA_PER_SET);
    }

    public List<byte[]> code() {
        return shreds.subList(ShredView.DATA_PER_SET, ShredView.SHREDS_PER_SET);
    }
}
