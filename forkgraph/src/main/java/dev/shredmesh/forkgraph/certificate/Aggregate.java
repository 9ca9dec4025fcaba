package dev.shredmesh.forkgraph.certificate;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.nio.ByteBuffer;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/** Many votes for one message: the sum of their signatures, and a bitmap of the ranks that cast them. */
final class Aggregate {
    private static final int BITMAP_HEADER_LENGTH = 3;
    private static final int ONE_SET_OF_SIGNERS = 0;

    final byte[] signature = new byte[Bls.SIGNATURE_LENGTH];
    private final byte[] bitmap;

    Aggregate(ByteBuffer in) {
        in.get(signature);
        bitmap = new byte[in.getChar()];
        in.get(bitmap);
    }

    /** Null unless the bitmap is well formed, and no longer than a table of this many ranks. */
    @Nullable
    BitSet signers(int ranks) {
        if (bitmap.length < BITMAP_HEADER_LENGTH) {
            return null;
        }
        ByteBuffer in = ByteBuffer.wrap(bitmap).order(LITTLE_ENDIAN);
        int encoding = in.get();
        int bits = in.getChar();
        if (encoding != ONE_SET_OF_SIGNERS || bits > ranks || in.remaining() != (bits + 7) / 8) {
            return null;
        }
        // Validators differ on whether spare bits may be set. None counts them.
        return BitSet.valueOf(in).get(0, bits);
    }
}
