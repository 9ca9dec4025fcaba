package dev.shredmesh.bench.relay;

import dev.shredmesh.bench.rig.Load;
import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.SendBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.ShredView;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.IntConsumer;
import org.agrona.CloseHelper;
import org.agrona.concurrent.UnsafeBuffer;

/** Sends the load's coming shreds with signatures that only a full check can refute, from one loopback port after another. */
final class Forgers implements AutoCloseable {
    static final int PER_SECOND = 100_000;
    static final int PORTS = 500;

    private static final int IN_A_ROW = 8;
    private static final long PERIOD_NS = TimeUnit.SECONDS.toNanos(IN_A_ROW) / PER_SECOND;
    private static final long HEAD_START_NS = TimeUnit.MILLISECONDS.toNanos(200);

    private final List<UdpSocket> sockets = new ArrayList<>();
    private final List<SendBatch> outboxes = new ArrayList<>();
    private final UnsafeBuffer bytes = new UnsafeBuffer(ByteBuffer.allocateDirect(IN_A_ROW * ShredView.MAX_LENGTH));
    private long sent;
    private long dueNs;

    /** Floods for a while, and returns what keeps it up when it is called with the position of the load's next shred. */
    IntConsumer begin(Load load, InetSocketAddress target) throws IOException {
        while (sockets.size() < PORTS) {
            UdpSocket socket = Network.fastest().bind(Rig.loopback(0));
            sockets.add(socket);
            outboxes.add(socket.newSendBatch(Rig.IGNORE_RESULTS));
        }
        Endpoint to = Endpoint.of(target);
        IntConsumer flood = position -> sendIfDue(load.shred(position), to);
        dueNs = System.nanoTime();
        for (long endNs = dueNs + HEAD_START_NS; System.nanoTime() - endNs < 0; ) {
            flood.accept(0);
        }
        return flood;
    }

    @Override
    public void close() {
        CloseHelper.closeAll(sockets);
    }

    private void sendIfDue(ShredView genuine, Endpoint to) {
        if (System.nanoTime() - dueNs < 0) {
            return;
        }
        dueNs += PERIOD_NS;
        SendBatch outbox = outboxes.get((int) (sent / IN_A_ROW % PORTS));
        outbox.to(to, 0);
        for (int at = 0; at < bytes.capacity(); at += ShredView.MAX_LENGTH) {
            bytes.putBytes(at, genuine.buffer(), genuine.offset(), genuine.length());
            bytes.putLong(at + Signer.SIGNATURE_LENGTH / 2, sent++);
            outbox.add(bytes, at, genuine.length());
        }
        outbox.flush();
    }
}
