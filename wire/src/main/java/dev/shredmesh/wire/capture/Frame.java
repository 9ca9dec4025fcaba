package dev.shredmesh.wire.capture;

import java.io.IOException;
import org.agrona.concurrent.UnsafeBuffer;

/** One record of a capture, reused for the next. */
final class Frame {
    /** The largest snapshot length of tcpdump and Wireshark. */
    static final int MAX_LENGTH = 262_144;

    /** The link type of a datagram with no headers. */
    static final int BARE = -1;

    final byte[] bytes = new byte[MAX_LENGTH];
    final UnsafeBuffer buffer = new UnsafeBuffer(bytes);
    int length;
    int linkType;
    long timeNs;

    void read(Input in, long capturedLength, int linkType, long timeNs) throws IOException {
        if (capturedLength < 0 || capturedLength > MAX_LENGTH) {
            throw in.damaged("a record of " + Long.toUnsignedString(capturedLength) + " bytes");
        }
        this.length = (int) capturedLength;
        this.linkType = linkType;
        this.timeNs = timeNs;
        in.readFully(bytes, length);
    }
}
