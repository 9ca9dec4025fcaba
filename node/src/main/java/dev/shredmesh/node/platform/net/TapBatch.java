package dev.shredmesh.node.platform.net;

import dev.shredmesh.wire.capture.Unpacker;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.ShredView;
import java.util.stream.Stream;
import org.agrona.concurrent.SystemEpochNanoClock;

/**
 * One {@code recvmmsg} of IP packets, seen as the datagrams in them, in place. The limit counts packets, so a read that
 * finds merged ones returns more than was asked for.
 */
final class TapBatch extends ReceiveBatch {
    private static final int PACKETS = 16;

    /** The longest packet, and not a power of two, which would put every header in one set of the CPU's cache. */
    private static final int PACKET_ROOM = 65_536 + 1344;

    private static final int DATAGRAMS = PACKETS * (PACKET_ROOM / ShredView.DATA_LENGTH + 1);

    private final KernelStamps stamps = new KernelStamps(System::nanoTime, SystemEpochNanoClock.INSTANCE);
    private final MessageVector messages = new MessageVector(PACKETS, PACKETS);
    private final Endpoint[] sources =
            Stream.generate(Endpoint::new).limit(PACKETS).toArray(Endpoint[]::new);
    private final long[] arrivalsNs = new long[PACKETS];
    private final int[] offsets = new int[DATAGRAMS];
    private final int[] lengths = new int[DATAGRAMS];
    private final Unpacker.Sink sink = this::add;
    private final int fd;
    private final Unpacker unpacker;
    private int packets = PACKETS;
    private int count;

    TapBatch(int fd, Unpacker unpacker) {
        super(DATAGRAMS, PACKETS * PACKET_ROOM);
        this.fd = fd;
        this.unpacker = unpacker;
        for (int i = 0; i < PACKETS; i++) {
            messages.part(i, buffer, i * PACKET_ROOM, PACKET_ROOM);
            messages.parts(i, i, 1);
        }
    }

    @Override
    public int receive(int limit) {
        for (int i = 0; i < packets; i++) {
            messages.prepareToReceive(i);
        }
        // An interface that goes down fails one read.
        packets = Math.max(0, LibC.recvmmsg(fd, messages.addressOf(0), Math.min(limit, PACKETS), 0, 0));
        count = 0;
        if (packets > 0) {
            stamps.onRead(packets < Math.min(limit, PACKETS));
        }
        for (int i = 0; i < packets; i++) {
            arrivalsNs[i] = stamps.toMonotonicNs(messages.timestampNs(i));
            unpacker.unpack(buffer, i * PACKET_ROOM, messages.transferred(i), arrivalsNs[i], sources[i], sink);
        }
        return count;
    }

    @Override
    public int offset(int i) {
        return offsets[i];
    }

    @Override
    public int length(int i) {
        return lengths[i];
    }

    @Override
    public void source(int i, Endpoint into) {
        into.set(sources[offsets[i] / PACKET_ROOM]);
    }

    @Override
    public long arrivalNs(int i) {
        return arrivalsNs[offsets[i] / PACKET_ROOM];
    }

    private void add(int offset, int length) {
        offsets[count] = offset;
        lengths[count++] = Math.min(length, UdpSocket.MAX_DATAGRAM);
    }
}
