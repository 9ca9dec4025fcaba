package dev.shredmesh.wire.capture;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.net.Endpoint;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.zip.GZIPOutputStream;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** Writes datagrams as {@code .shreds}, or as Ethernet pcap with nanosecond times. */
public final class CaptureWriter implements Closeable {
    /** The most that fits in an IPv4 packet. */
    public static final int MAX_LENGTH = 65_507;

    private static final int RECORD_HEADER_LENGTH = 16;
    private static final int IP_AT = RECORD_HEADER_LENGTH + 14;
    private static final int HOP_LIMIT = 64;
    private static final long NANOS_PER_SEC = 1_000_000_000;
    private static final Endpoint NOWHERE = new Endpoint().setIpv4(0, 0);

    private final @Nullable GZIPOutputStream gzip;
    private final OutputStream out;
    private final boolean isPcap;
    private final ByteBuffer record = ByteBuffer.allocate(1 << 17);

    /** What a file's ending asks for. */
    public record Format(boolean isPcap, boolean isGzipped) {
        public static final Format SHREDS = new Format(false, false);

        public static Format of(Path file) throws IOException {
            String name = file.toString().toLowerCase(Locale.ROOT);
            if (!name.matches("(?s).*\\.(pcap|shreds)(\\.gz)?")) {
                throw new IOException("expected a name that ends in .pcap or .shreds, with or without .gz after it");
            }
            return new Format(name.matches("(?s).*\\.pcap(\\.gz)?"), name.endsWith(".gz"));
        }
    }

    /** Takes the stream over, and closes it. */
    public CaptureWriter(OutputStream stream, Format format) throws IOException {
        gzip = format.isGzipped ? new GZIPOutputStream(stream, 1 << 16) : null;
        out = new BufferedOutputStream(gzip != null ? gzip : stream, 1 << 16);
        isPcap = format.isPcap;
        if (isPcap) {
            record.order(LITTLE_ENDIAN)
                    .putInt(Pcap.NANOS_MAGIC)
                    .putShort((short) Pcap.MAJOR_VERSION)
                    .putShort((short) 4);
            record.putLong(0).putInt(Frame.MAX_LENGTH).putInt(UdpFinder.ETHERNET);
            out.write(record.array(), 0, record.position());
        }
    }

    /** Creates or replaces the file, in the format that its ending names. */
    public static CaptureWriter create(Path file) throws IOException {
        Format format = Format.of(file);
        return new CaptureWriter(Files.newOutputStream(file), format);
    }

    /** With no time and no addresses. */
    public void write(byte[] datagram) throws IOException {
        write(new UnsafeBuffer(datagram), 0, datagram.length, 0, NOWHERE, NOWHERE);
    }

    /** The time is since the Unix epoch. The source decides between IPv4 and IPv6. */
    public void write(DirectBuffer buffer, int offset, int length, long timeNs, Endpoint source, Endpoint destination)
            throws IOException {
        if (length > MAX_LENGTH) {
            throw new IllegalArgumentException("a datagram of " + length + " bytes");
        }
        record.clear().order(LITTLE_ENDIAN);
        if (isPcap) {
            putHeaders(length, timeNs, source, destination);
        } else {
            record.putLong(length);
        }
        int payloadAt = record.position();
        buffer.getBytes(offset, record.array(), payloadAt, length);
        if (isPcap) {
            putUdpChecksum(payloadAt, length, source.isIpv4());
        }
        out.write(record.array(), 0, payloadAt + length);
    }

    /** Completes the capture, for a caller that keeps the stream open. */
    public void finish() throws IOException {
        out.flush();
        if (gzip != null) {
            gzip.finish();
        }
    }

    @Override
    public void close() throws IOException {
        out.close();
    }

    private void putHeaders(int length, long timeNs, Endpoint source, Endpoint destination) {
        int udpLength = UdpFinder.UDP_LENGTH + length;
        int ipLength = (source.isIpv4() ? UdpFinder.IPV4_LENGTH : UdpFinder.IPV6_LENGTH) + udpLength;
        int frameLength = IP_AT - RECORD_HEADER_LENGTH + ipLength;
        record.putInt((int) (timeNs / NANOS_PER_SEC)).putInt((int) (timeNs % NANOS_PER_SEC));
        record.putInt(frameLength).putInt(frameLength);
        record.order(BIG_ENDIAN).putLong(0).putInt(0); // Two MAC addresses.
        if (source.isIpv4()) {
            record.putChar((char) UdpFinder.ETHER_IPV4)
                    .putChar((char) 0x4500)
                    .putChar((char) ipLength)
                    .putInt(0);
            record.put((byte) HOP_LIMIT).put((byte) UdpFinder.UDP).putChar((char) 0);
            record.putInt((int) source.low()).putInt((int) destination.low());
            record.putChar(IP_AT + 10, checksum(0, IP_AT, record.position()));
        } else {
            record.putChar((char) UdpFinder.ETHER_IPV6).putInt(6 << 28).putChar((char) udpLength);
            record.put((byte) UdpFinder.UDP).put((byte) HOP_LIMIT);
            record.putLong(source.high())
                    .putLong(source.low())
                    .putLong(destination.high())
                    .putLong(destination.low());
        }
        record.putChar((char) source.port())
                .putChar((char) destination.port())
                .putChar((char) udpLength)
                .putChar((char) 0);
    }

    /** The pseudo-header's addresses lie just before the UDP header, so one sum covers both. */
    private void putUdpChecksum(int payloadAt, int length, boolean isIpv4) {
        int addressesAt = payloadAt - UdpFinder.UDP_LENGTH - (isIpv4 ? 8 : 32);
        record.put(payloadAt + length, (byte) 0);
        char sum = checksum(UdpFinder.UDP + UdpFinder.UDP_LENGTH + length, addressesAt, payloadAt + length);
        record.putChar(payloadAt - Character.BYTES, sum == 0 ? Character.MAX_VALUE : sum);
    }

    private char checksum(int seed, int from, int to) {
        long sum = seed;
        for (int at = from; at < to; at += Character.BYTES) {
            sum += record.getChar(at);
        }
        while (sum > 0xFFFF) {
            sum = (sum & 0xFFFF) + (sum >>> 16);
        }
        return (char) ~sum;
    }
}
