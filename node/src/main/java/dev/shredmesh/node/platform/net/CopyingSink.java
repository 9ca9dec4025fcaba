package dev.shredmesh.node.platform.net;

import dev.shredmesh.wire.net.DatagramSink;
import dev.shredmesh.wire.net.Endpoint;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** Sends one datagram at a time, for the threads that are not in a hurry. */
final class CopyingSink implements DatagramSink, SendBatch.Results {
    private final UnsafeBuffer copy = new UnsafeBuffer(ByteBuffer.allocateDirect(UdpSocket.MAX_DATAGRAM));
    private final Endpoint destination = new Endpoint();
    private final SendBatch batch;
    private boolean wasSent;

    CopyingSink(UdpSocket socket) {
        batch = socket.newSendBatch(this);
    }

    @Override
    public boolean send(InetSocketAddress to, DirectBuffer buffer, int offset, int length) {
        if (to.isUnresolved() || length > copy.capacity()) {
            return false;
        }
        copy.putBytes(0, buffer, offset, length);
        batch.to(destination.set(to), 0);
        batch.add(copy, 0, length);
        batch.flush();
        return wasSent;
    }

    @Override
    public void onSent(int token, int datagrams) {
        wasSent = true;
    }

    @Override
    public void onFailed(int token, int datagrams) {
        wasSent = false;
    }
}
