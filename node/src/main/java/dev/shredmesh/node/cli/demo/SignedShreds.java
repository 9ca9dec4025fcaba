package dev.shredmesh.node.cli.demo;

import dev.shredmesh.wire.shred.ShredChecks;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import java.util.zip.CRC32C;
import org.agrona.collections.IntArrayList;
import org.agrona.concurrent.UnsafeBuffer;

/** What the leader signed, as a checksum for each shred. */
public final class SignedShreds {
    static final int UNKNOWN = -1;

    private final IntArrayList checksums = new IntArrayList();
    private final CRC32C crc = new CRC32C();
    private final ShredView view = new ShredView();
    private final ChainShape shape;

    public SignedShreds(ChainShape shape) {
        this.shape = shape;
    }

    /** Blocks come in slot order. */
    public void add(SyntheticBlock block) {
        block.shreds().forEach(shred -> checksums.addInt(checksum(shred)));
    }

    int dataShreds() {
        return checksums.size() / 2;
    }

    /** The shred's place among all that were signed, or {@link #UNKNOWN} unless it is one of them, byte for byte. */
    int placeOf(byte[] datagram) {
        if (ShredChecks.checkFormat(view.wrap(new UnsafeBuffer(datagram), 0), datagram.length) != null) {
            return UNKNOWN;
        }
        long set =
                (view.slot() - shape.firstSlot()) * shape.setsPerSlot() + view.fecSetIndex() / ShredView.DATA_PER_SET;
        long place = set * ShredView.SHREDS_PER_SET + view.leaf();
        boolean isSigned =
                place >= 0 && place < checksums.size() && checksums.getInt((int) place) == checksum(datagram);
        return isSigned ? (int) place : UNKNOWN;
    }

    long slotOf(int place) {
        return shape.firstSlot() + place / ShredView.SHREDS_PER_SET / shape.setsPerSlot();
    }

    static boolean isData(int place) {
        return place % ShredView.SHREDS_PER_SET < ShredView.DATA_PER_SET;
    }

    private int checksum(byte[] bytes) {
        crc.reset();
        crc.update(bytes);
        return (int) crc.getValue();
    }
}
