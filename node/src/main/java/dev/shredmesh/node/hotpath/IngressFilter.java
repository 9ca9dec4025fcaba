package dev.shredmesh.node.hotpath;

import dev.shredmesh.wire.shred.Arrival;
import org.agrona.DirectBuffer;

/** A protocol's first look at each datagram on its socket. It runs on the relay thread, and must not block. */
@FunctionalInterface
public interface IngressFilter {
    /** The filter has dealt with the datagram, and has counted it if it was dropped. */
    int CONSUMED = -1;

    IngressFilter BARE_SHREDS = (buffer, offset, length, arrival) -> 0;

    /** Returns how many bytes come before the shred, or {@link #CONSUMED}. It may change the arrival's origin, tag and flags. */
    int headerLength(DirectBuffer buffer, int offset, int length, Arrival arrival);
}
