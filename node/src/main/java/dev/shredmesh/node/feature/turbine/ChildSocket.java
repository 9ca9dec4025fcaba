package dev.shredmesh.node.feature.turbine;

import dev.shredmesh.gossip.turbine.Retransmitter;
import dev.shredmesh.node.platform.net.SendBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Endpoint;
import org.agrona.DirectBuffer;

/** Sends a shred to all its children in one batch, and counts what became of each datagram. */
final class ChildSocket implements Retransmitter.Output, SendBatch.Results {
    private static final String METRIC = "sof_turbine_sends_total";
    private static final String HELP = "Datagrams retransmitted to this node's children in Turbine's tree.";

    private final SendBatch batch;
    private final Counter sent;
    private final Counter failed;

    ChildSocket(UdpSocket socket, Metrics metrics) {
        sent = metrics.counter(METRIC, HELP, "outcome", "sent");
        failed = metrics.counter(METRIC, HELP, "outcome", "failed");
        batch = socket.newSendBatch(this);
    }

    long sent() {
        return sent.get();
    }

    long failed() {
        return failed.get();
    }

    @Override
    public void add(Endpoint child, DirectBuffer shred, int length) {
        batch.to(child, 0);
        batch.add(shred, 0, length);
    }

    @Override
    public void flush() {
        batch.flush();
    }

    @Override
    public void onSent(int token, int datagrams) {
        sent.add(datagrams);
    }

    @Override
    public void onFailed(int token, int datagrams) {
        failed.add(datagrams);
    }
}
