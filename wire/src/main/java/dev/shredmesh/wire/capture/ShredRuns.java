package dev.shredmesh.wire.capture;

import dev.shredmesh.wire.net.DatagramHandler;
import dev.shredmesh.wire.shred.ShredChecks;
import dev.shredmesh.wire.shred.ShredView;
import org.agrona.DirectBuffer;

/**
 * With GSO or GRO the kernel shows a run of datagrams to a packet socket as one, and does not say where they meet. All
 * but the last are equally long, and shreds have few lengths, so the right one is that at which another shred begins.
 */
final class ShredRuns {
    /** A repair reply ends in a nonce. */
    private static final int[] LENGTHS = {
        ShredView.DATA_LENGTH,
        ShredView.CODE_LENGTH,
        ShredView.DATA_LENGTH + Integer.BYTES,
        ShredView.CODE_LENGTH + Integer.BYTES
    };

    private final ShredView segment = new ShredView();

    /** The whole length if this is no run of shreds. */
    int segmentLength(DirectBuffer buffer, int offset, int length) {
        if (length > DatagramHandler.MAX_SOLANA_DATAGRAM) {
            for (int each : LENGTHS) {
                for (int at = each; at < length; at += each) {
                    if (ShredChecks.checkFormat(segment.wrap(buffer, offset + at), Math.min(each, length - at))
                            == null) {
                        return each;
                    }
                }
            }
        }
        return length;
    }
}
