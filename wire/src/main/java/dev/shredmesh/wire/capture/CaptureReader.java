package dev.shredmesh.wire.capture;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.file.FileStreams;
import dev.shredmesh.wire.net.Endpoint;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumMap;
import java.util.Map;
import java.util.zip.GZIPInputStream;
import org.agrona.DirectBuffer;

/**
 * Streams the UDP datagrams of a capture, whose format it tells from the content. Memory is fixed, whatever the file.
 * What the accessors return is valid until the next {@link #next}.
 */
public final class CaptureReader implements Closeable {
    public static final long NO_TIME = Long.MIN_VALUE;

    static final int MAX_DATAGRAM_LENGTH = 65_527;

    private static final String EXPECTED = "expected pcap, pcapng or .shreds, plain or gzipped";

    private final Input in;
    private final Container container;
    private final Frame frame = new Frame();
    private final UdpFinder udp = new UdpFinder(frame);
    private final ShredRuns runs = new ShredRuns();
    private final Map<Skip, Long> skipped = new EnumMap<>(Skip.class);
    private int offset;
    private int length;
    private int end;
    private boolean isCut;

    private CaptureReader(Input in) throws IOException {
        this.in = in;
        this.container = containerOf(in);
    }

    public static CaptureReader open(Path file) throws IOException {
        InputStream stream = FileStreams.open(file);
        try {
            return of(stream);
        } catch (IOException e) {
            stream.close();
            throw e;
        }
    }

    public static CaptureReader of(InputStream stream) throws IOException {
        try {
            Input in = new Input(stream);
            boolean isGzip = Arrays.equals(in.peek(3), new byte[] {0x1F, (byte) 0x8B, 8});
            return new CaptureReader(isGzip ? new Input(new GZIPInputStream(in.rest(), 1 << 16)) : in);
        } catch (EOFException e) {
            throw new IOException("the capture ends inside its header", e);
        }
    }

    /** False at the end, which for a file that was cut is after its last whole record. */
    public boolean next() throws IOException {
        offset += length;
        if (offset >= end) {
            if (!nextDatagram()) {
                return false;
            }
            offset = udp.offset;
            end = udp.offset + udp.length;
            length = frame.linkType == Frame.BARE ? udp.length : runs.segmentLength(frame.buffer, offset, udp.length);
        }
        length = Math.min(length, end - offset);
        return true;
    }

    public DirectBuffer buffer() {
        return frame.buffer;
    }

    public int offset() {
        return offset;
    }

    public int length() {
        return length;
    }

    /** Since the Unix epoch, or {@link #NO_TIME}. */
    public long timeNs() {
        return frame.timeNs;
    }

    /** 0.0.0.0:0 where the format has no addresses. */
    public Endpoint source() {
        return udp.source;
    }

    public Endpoint destination() {
        return udp.destination;
    }

    /** The packets so far that held no whole datagram. */
    public Map<Skip, Long> skipped() {
        return Collections.unmodifiableMap(skipped);
    }

    /** Whether the file ended in the middle of a record, as it does when its writer was killed. */
    public boolean isCut() {
        return isCut;
    }

    @Override
    public void close() throws IOException {
        in.rest().close();
    }

    private boolean nextDatagram() throws IOException {
        try {
            while (!isCut && container.next(frame)) {
                Skip skip = udp.find();
                if (skip == null) {
                    return true;
                }
                skipped.merge(skip, 1L, Long::sum);
            }
        } catch (EOFException e) {
            isCut = true;
        }
        return false;
    }

    private static Container containerOf(Input in) throws IOException {
        byte[] head = in.peek(Long.BYTES);
        long first = ByteBuffer.wrap(Arrays.copyOf(head, Long.BYTES))
                .order(LITTLE_ENDIAN)
                .getLong();
        int magic = (int) first;
        if (Pcap.isMagic(magic) || Pcap.isMagic(Integer.reverseBytes(magic))) {
            return new Pcap(in);
        }
        if (magic == Pcapng.SECTION) {
            return new Pcapng(in);
        }
        if (head.length == 0 || (head.length == Long.BYTES && first >= 0 && first <= MAX_DATAGRAM_LENGTH)) {
            return frame -> nextBare(in, frame);
        }
        throw new IOException(
                switch (magic) {
                    case 0xFD2FB528, 0x184D2204, 0x587A37FD, 0x04034B50 ->
                        "compressed with zstd, lz4, xz or zip, so unpack it: " + EXPECTED;
                    default -> "not a capture: " + EXPECTED;
                });
    }

    private static boolean nextBare(Input in, Frame frame) throws IOException {
        if (in.isAtEnd()) {
            return false;
        }
        long length = in.i64();
        if (length < 0 || length > MAX_DATAGRAM_LENGTH) {
            throw in.damaged("a datagram of " + Long.toUnsignedString(length) + " bytes");
        }
        frame.read(in, length, Frame.BARE, NO_TIME);
        return true;
    }
}
