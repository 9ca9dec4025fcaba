package dev.shredmesh.node.feature.repair;

import dev.shredmesh.node.platform.net.Poller;
import dev.shredmesh.node.platform.net.ReceiveBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.repair.client.ClientStatus;
import dev.shredmesh.repair.client.RepairClient;
import dev.shredmesh.wire.leader.ClusterChanges;
import dev.shredmesh.wire.net.DatagramHandler;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.Agent;

/** Runs the repair client on its socket. */
final class ClientAgent implements Agent {
    private static final int BATCH = 32;
    private static final long REFRESH_NS = TimeUnit.MILLISECONDS.toNanos(250);

    private final RepairClient client;
    private final PeerDirectory peers;
    private final ClusterChanges.Reader changes;
    private final ReceiveBatch batch;
    private final Poller poller;
    private final DatagramHandler handler;
    private volatile ClientStatus status;
    private long refreshNs = System.nanoTime();
    private long waitNs;

    ClientAgent(
            RepairClient client, PeerDirectory peers, ClusterChanges.Reader changes, UdpSocket socket, Poller poller) {
        this.changes = changes;
        this.client = client;
        this.peers = peers;
        this.batch = socket.newReceiveBatch(BATCH);
        this.poller = poller;
        this.handler =
                (from, buffer, offset, length) -> client.onDatagram(from, buffer, offset, length, System.nanoTime());
        this.status = client.status();
        poller.add(socket);
    }

    /** From any thread. */
    ClientStatus status() {
        return status;
    }

    @Override
    public int doWork() {
        if (changes.poll()) {
            client.startOver();
        }
        int count = batch.receive(handler);
        long nowNs = System.nanoTime();
        if (nowNs - refreshNs >= 0) {
            refreshNs = nowNs + REFRESH_NS;
            peers.ifChanged(nowNs, client::peers);
            status = client.status();
        }
        waitNs = client.poll(nowNs);
        return count == BATCH ? 1 : 0;
    }

    void await() {
        poller.poll(waitNs);
    }

    @Override
    public void onClose() {
        poller.close();
    }

    @Override
    public String roleName() {
        return "repair-client";
    }
}
