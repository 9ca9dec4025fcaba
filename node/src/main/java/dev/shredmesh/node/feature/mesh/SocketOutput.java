package dev.shredmesh.node.feature.mesh;

import dev.shredmesh.gossip.mesh.StreamOutput;
import dev.shredmesh.node.platform.net.SendBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.wire.net.Endpoint;
import java.util.Objects;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** The mesh socket's send batch, as the stream needs it. */
final class SocketOutput implements StreamOutput, SendBatch.Results {
    private final SendBatch batch;
    private @Nullable Results results;

    SocketOutput(UdpSocket socket) {
        batch = socket.newSendBatch(this);
    }

    @Override
    public void reportTo(Results results) {
        this.results = results;
    }

    @Override
    public void to(Endpoint destination, int seat) {
        batch.to(destination, seat);
    }

    @Override
    public void add(
            DirectBuffer header, int headerOffset, int headerLength, DirectBuffer shred, int offset, int length) {
        batch.add(header, headerOffset, headerLength, shred, offset, length);
    }

    @Override
    public void flush() {
        batch.flush();
    }

    @Override
    public void onSent(int seat, int datagrams) {
        Objects.requireNonNull(results).onSent(seat, datagrams);
    }

    @Override
    public void onFailed(int seat, int datagrams) {
        Objects.requireNonNull(results).onFailed(seat, datagrams);
    }
}
