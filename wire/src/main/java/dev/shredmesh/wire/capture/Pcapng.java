package dev.shredmesh.wire.capture;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.agrona.BitUtil;

/** Sections of interfaces and packets; every other block is passed over. */
final class Pcapng implements Container {
    static final int SECTION = 0x0A0D0D0A;

    private static final int INTERFACE = 1;
    private static final int OLD_PACKET = 2;
    private static final int SIMPLE_PACKET = 3;
    private static final int PACKET = 6;
    private static final int OPTION_RESOLUTION = 9;
    private static final int OPTION_OFFSET = 14;
    private static final int MAX_INTERFACES = 4096;
    private static final long NANOS_PER_SEC = 1_000_000_000;

    private final Input in;
    private final List<Link> links = new ArrayList<>();

    private record Link(int type, long ticksPerSec, long offsetSec) {
        long timeNs(long ticks) {
            long fractionNs = Math.round((double) (ticks % ticksPerSec) * NANOS_PER_SEC / (double) ticksPerSec);
            return (ticks / ticksPerSec + offsetSec) * NANOS_PER_SEC + fractionNs;
        }
    }

    Pcapng(Input in) {
        this.in = in;
    }

    @Override
    public boolean next(Frame frame) throws IOException {
        while (!in.isAtEnd()) {
            if (readBlock(frame)) {
                return true;
            }
        }
        return false;
    }

    private boolean readBlock(Frame frame) throws IOException {
        long start = in.position();
        int type = (int) in.u32();
        if (type == SECTION) {
            byte[] lengthAndMark = in.peek(Long.BYTES);
            in.order(lengthAndMark.length == Long.BYTES && lengthAndMark[4] == 0x1A ? BIG_ENDIAN : LITTLE_ENDIAN);
        }
        long length = in.u32();
        long end = start + length - Integer.BYTES;
        switch (type) {
            case SECTION -> readSection();
            case INTERFACE -> readInterface(end);
            case PACKET -> readPacket(frame, link(in.u32()));
            case OLD_PACKET -> {
                Link link = link(in.u16());
                in.u16(); // Drops.
                readPacket(frame, link);
            }
            case SIMPLE_PACKET ->
                frame.read(in, Math.min(in.u32(), end - in.position()), link(0).type, CaptureReader.NO_TIME);
            default -> {}
        }
        in.skipTo(end);
        if (in.u32() != length) {
            throw in.damaged("a block whose two lengths differ");
        }
        return type == PACKET || type == OLD_PACKET || type == SIMPLE_PACKET;
    }

    private void readSection() throws IOException {
        if (in.u32() != 0x1A2B3C4D) {
            throw in.damaged("a section with no byte-order mark");
        }
        int version = in.u16();
        if (version != 1) {
            throw new IOException("pcapng version " + version + " is not supported");
        }
        links.clear();
    }

    private void readInterface(long end) throws IOException {
        int type = in.u16();
        in.skipTo(in.position() + Short.BYTES + Integer.BYTES); // Reserved, and the snapshot length.
        long ticksPerSec = 1_000_000;
        long offsetSec = 0;
        while (in.position() < end) {
            int option = in.u16();
            long next = BitUtil.align(in.u16(), Integer.BYTES) + in.position();
            if (option == OPTION_RESOLUTION) {
                int exponent = in.u8();
                ticksPerSec = Math.round(Math.pow(exponent < 0x80 ? 10 : 2, exponent & 0x7F));
            } else if (option == OPTION_OFFSET) {
                offsetSec = in.i64();
            }
            in.skipTo(next);
        }
        if (links.size() == MAX_INTERFACES) {
            throw in.damaged("more than " + MAX_INTERFACES + " interfaces");
        }
        links.add(new Link(type, ticksPerSec, offsetSec));
    }

    private void readPacket(Frame frame, Link link) throws IOException {
        long ticks = in.u32() << Integer.SIZE | in.u32();
        long capturedLength = in.u32();
        in.u32(); // The length on the wire.
        frame.read(in, capturedLength, link.type, link.timeNs(ticks));
    }

    private Link link(long id) throws IOException {
        if (id >= links.size()) {
            throw in.damaged("a packet of an interface that was not described");
        }
        return links.get((int) id);
    }
}
