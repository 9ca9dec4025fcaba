package dev.shredmesh.wire.capture;

import static dev.shredmesh.wire.capture.UdpFinder.IPV4_LENGTH;
import static dev.shredmesh.wire.capture.UdpFinder.IPV6_LENGTH;
import static dev.shredmesh.wire.capture.UdpFinder.UDP;
import static dev.shredmesh.wire.capture.UdpFinder.UDP_LENGTH;
import static java.nio.ByteOrder.BIG_ENDIAN;

import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.DatagramHandler;
import dev.shredmesh.wire.net.Endpoint;
import org.agrona.MutableDirectBuffer;

/**
 * Does for a tap what the kernel does for a UDP socket: turns IP packets into the datagrams of one port, cutting up those
 * that were merged and joining those that were fragmented. It checks no checksum, since offload may not have filled them
 * in, and every shred is verified anyway. One thread owns it, and it allocates nothing.
 */
public final class Unpacker {
    /** The longest datagram, with its UDP header, that is put together from fragments. */
    public static final int MAX_FRAGMENTED = UDP_LENGTH + DatagramHandler.MAX_SOLANA_DATAGRAM;

    private static final int MORE_FRAGMENTS = 0x2000;
    private static final int FRAGMENT_OFFSET = 0x1FFF;

    private final int port;
    private final Counts counts;
    private final Fragments fragments;
    private final ShredRuns runs = new ShredRuns();

    /** Takes a datagram's place in the packet's buffer. */
    @FunctionalInterface
    public interface Sink {
        void onDatagram(int offset, int length);
    }

    /** Any number of unpackers may share these, on one thread. */
    public record Counts(Counter merged, Counter reassembled, Counter malformed, Counter incomplete) {
        public static Counts of(Metrics metrics) {
            String packets = "sof_tap_packets_total";
            String help = "Packets of a tap that were not one plain datagram. Malformed and incomplete ones are lost.";
            return new Counts(
                    metrics.counter(packets, help, "kind", "merged"),
                    metrics.counter(packets, help, "kind", "reassembled"),
                    metrics.counter(packets, help, "kind", "malformed"),
                    metrics.counter(packets, help, "kind", "incomplete"));
        }
    }

    public Unpacker(int port, Counts counts) {
        this.port = port;
        this.counts = counts;
        this.fragments = new Fragments(counts.incomplete);
    }

    /**
     * Takes one packet, from its IP header on, and sets {@code source} before it calls the sink. A datagram that the
     * packet completes is written over it, so the buffer has {@link #MAX_FRAGMENTED} bytes of room there.
     */
    public void unpack(MutableDirectBuffer buffer, int offset, int length, long nowNs, Endpoint source, Sink sink) {
        int version = length < IPV4_LENGTH ? 0 : (buffer.getByte(offset) & 0xF0) >> 4;
        if (version == 4 && buffer.getByte(offset + 9) == UDP) {
            source.setIpv4(buffer.getInt(offset + 12, BIG_ENDIAN), 0);
            ipv4(buffer, offset, length, nowNs, source, sink);
        } else if (version == 6 && length >= IPV6_LENGTH && buffer.getByte(offset + 6) == UDP) {
            source.set(buffer.getLong(offset + 8, BIG_ENDIAN), buffer.getLong(offset + 16, BIG_ENDIAN), 0);
            udp(buffer, offset + IPV6_LENGTH, length - IPV6_LENGTH, source, sink);
        } else {
            counts.malformed.increment();
        }
    }

    private void ipv4(MutableDirectBuffer buffer, int offset, int captured, long nowNs, Endpoint source, Sink sink) {
        int header = (buffer.getByte(offset) & 0xF) * Integer.BYTES;
        // Not what was captured: Ethernet pads a short frame.
        int length = buffer.getChar(offset + 2, BIG_ENDIAN) - header;
        int fragment = buffer.getChar(offset + 6, BIG_ENDIAN);
        int at = (fragment & FRAGMENT_OFFSET) * Fragments.BLOCK;
        boolean isLast = (fragment & MORE_FRAGMENTS) == 0;
        if (header < IPV4_LENGTH || length <= 0 || header + length > captured) {
            counts.malformed.increment();
        } else if (at == 0 && isLast) {
            udp(buffer, offset + header, length, source, sink);
        } else if (at + length <= MAX_FRAGMENTED && (isLast || length % Fragments.BLOCK == 0)) {
            long addresses = buffer.getLong(offset + 12);
            Fragments.Datagram whole = fragments.add(
                    addresses, buffer.getChar(offset + 4), at, isLast, buffer, offset + header, length, nowNs);
            if (whole != null) {
                counts.reassembled.increment();
                buffer.putBytes(offset, whole.bytes, 0, whole.length);
                udp(buffer, offset, whole.length, source, sink);
            }
        } else if (at == 0) {
            counts.malformed.increment();
        }
    }

    private void udp(MutableDirectBuffer buffer, int offset, int room, Endpoint source, Sink sink) {
        int length = room < UDP_LENGTH ? -1 : buffer.getChar(offset + 4, BIG_ENDIAN) - UDP_LENGTH;
        if (length < 0 || UDP_LENGTH + length > room || buffer.getChar(offset + 2, BIG_ENDIAN) != port) {
            counts.malformed.increment();
            return;
        }
        source.set(source.high(), source.low(), buffer.getChar(offset, BIG_ENDIAN));
        int each = runs.segmentLength(buffer, offset + UDP_LENGTH, length);
        if (each < length) {
            counts.merged.increment();
        }
        int at = 0;
        do {
            sink.onDatagram(offset + UDP_LENGTH + at, Math.min(each, length - at));
            at += each;
        } while (at < length);
    }
}
