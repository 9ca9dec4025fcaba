package dev.shredmesh.wire.capture;

import static java.nio.ByteOrder.BIG_ENDIAN;

import java.io.IOException;
import java.util.concurrent.TimeUnit;

/** The classic format, in either byte order, with microseconds or nanoseconds. */
final class Pcap implements Container {
    static final int MICROS_MAGIC = 0xA1B2C3D4;
    static final int NANOS_MAGIC = 0xA1B23C4D;
    static final int MAJOR_VERSION = 2;
    static final int HEADER_LENGTH = 24;

    private final Input in;
    private final int tickNs;
    private final int linkType;

    Pcap(Input in) throws IOException {
        this.in = in;
        int magic = (int) in.u32();
        if (!isMagic(magic)) {
            in.order(BIG_ENDIAN);
            magic = Integer.reverseBytes(magic);
        }
        tickNs = magic == NANOS_MAGIC ? 1 : 1000;
        int version = in.u16();
        if (version != MAJOR_VERSION) {
            throw new IOException("pcap version " + version + " is not supported");
        }
        in.skipTo(HEADER_LENGTH - Integer.BYTES);
        linkType = (int) in.u32() & 0xFFFF; // The upper bits describe a frame check sequence.
    }

    static boolean isMagic(int magic) {
        return magic == MICROS_MAGIC || magic == NANOS_MAGIC;
    }

    @Override
    public boolean next(Frame frame) throws IOException {
        if (in.isAtEnd()) {
            return false;
        }
        long timeNs = TimeUnit.SECONDS.toNanos(in.u32()) + in.u32() * tickNs;
        long capturedLength = in.u32();
        in.u32(); // The length on the wire, which the IP header repeats.
        frame.read(in, capturedLength, linkType, timeNs);
        return true;
    }
}
