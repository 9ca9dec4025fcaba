package dev.shredmesh.wire.capture;

import dev.shredmesh.wire.metric.Counter;
import java.util.BitSet;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** Puts together IPv4 datagrams of a shred's size that crossed a link with a small MTU. It allocates nothing. */
final class Fragments {
    static final int BLOCK = 8;

    private static final int CAPACITY = 64;
    private static final long LIFE_NS = TimeUnit.SECONDS.toNanos(1);

    private final Datagram[] datagrams =
            Stream.generate(Datagram::new).limit(CAPACITY).toArray(Datagram[]::new);
    private final Counter lost;
    private int oldest;

    /** The UDP header and payload, so far. */
    static final class Datagram {
        final UnsafeBuffer bytes = new UnsafeBuffer(new byte[Unpacker.MAX_FRAGMENTED]);
        int length;

        private final BitSet blocks = new BitSet(Unpacker.MAX_FRAGMENTED / BLOCK);
        private long addresses;
        private int id;
        private long startNs;
    }

    Fragments(Counter lost) {
        this.lost = lost;
    }

    /** Returns the datagram that this piece completes, which is good until the next call. */
    @Nullable
    Datagram add(
            long addresses, int id, int at, boolean isLast, DirectBuffer piece, int offset, int length, long nowNs) {
        Datagram datagram = find(addresses, id, nowNs);
        datagram.bytes.putBytes(at, piece, offset, length);
        datagram.blocks.set(at / BLOCK, blocks(at + length));
        if (isLast) {
            datagram.length = at + length;
        }
        if (datagram.length == 0 || datagram.blocks.nextClearBit(0) < blocks(datagram.length)) {
            return null;
        }
        datagram.blocks.clear();
        return datagram;
    }

    private Datagram find(long addresses, int id, long nowNs) {
        for (Datagram datagram : datagrams) {
            if (datagram.id == id
                    && datagram.addresses == addresses
                    && !datagram.blocks.isEmpty()
                    && nowNs - datagram.startNs < LIFE_NS) {
                return datagram;
            }
        }
        Datagram datagram = datagrams[oldest];
        oldest = (oldest + 1) % CAPACITY;
        // Only a first piece has a port, and so is known to have been meant for us.
        if (datagram.blocks.get(0)) {
            lost.increment();
        }
        datagram.blocks.clear();
        datagram.length = 0;
        datagram.addresses = addresses;
        datagram.id = id;
        datagram.startNs = nowNs;
        return datagram;
    }

    private static int blocks(int bytes) {
        return (bytes + BLOCK - 1) / BLOCK;
    }
}
