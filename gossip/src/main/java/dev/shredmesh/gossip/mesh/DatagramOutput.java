package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.net.DatagramSink;
import dev.shredmesh.wire.net.Endpoint;
import java.net.InetSocketAddress;
import java.util.Objects;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** The stream, one datagram at a time, for where there is no batched socket: a simulation, or a node that only listens. */
public final class DatagramOutput implements StreamOutput {
    private final UnsafeBuffer datagram = new UnsafeBuffer(new byte[Header.MAX_DATAGRAM]);
    private final DatagramSink sink;
    private @Nullable Results results;
    private @Nullable InetSocketAddress destination;
    private int seat;

    public DatagramOutput(DatagramSink sink) {
        this.sink = sink;
    }

    @Override
    public void reportTo(Results results) {
        this.results = results;
    }

    @Override
    public void to(Endpoint destination, int seat) {
        this.destination = destination.toSocketAddress();
        this.seat = seat;
    }

    @Override
    public void add(
            DirectBuffer header, int headerOffset, int headerLength, DirectBuffer shred, int offset, int length) {
        datagram.putBytes(0, header, headerOffset, headerLength);
        datagram.putBytes(headerLength, shred, offset, length);
        if (sink.send(Objects.requireNonNull(destination), datagram, 0, headerLength + length)) {
            Objects.requireNonNull(results).onSent(seat, 1);
        } else {
            Objects.requireNonNull(results).onFailed(seat, 1);
        }
    }

    @Override
    public void flush() {
        // Nothing waits.
    }
}
