package dev.shredmesh.node.feature.gossip;

import dev.shredmesh.gossip.cluster.GossipNode;
import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.Poller;
import dev.shredmesh.node.platform.net.ReceiveBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.node.platform.net.Waiting;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.IdleStrategy;

/** The gossip thread: reads the socket, runs the timers, and sleeps until either has more. */
final class GossipAgent implements Agent {
    private static final int BATCH = 64;
    /**
     * On a busy cluster, datagrams gather this long before they are read. Gossip is in no hurry, and each wake-up costs
     * more than the datagram that caused it.
     */
    private static final long GATHER_NS = TimeUnit.MILLISECONDS.toNanos(2);

    private final GossipNode node;
    private final ReceiveBatch batch;
    private final Poller poller;
    private long untilTimersNs;
    private boolean hasReceived;

    GossipAgent(GossipNode node, UdpSocket socket, Network network) {
        this.node = node;
        batch = socket.newReceiveBatch(BATCH);
        poller = network.newPoller();
        poller.add(socket);
    }

    @Override
    public int doWork() {
        int received = batch.receive(node);
        hasReceived = received > 0;
        untilTimersNs = node.doWork();
        return received == BATCH ? received : 0;
    }

    IdleStrategy idleStrategy() {
        return Waiting.by(() -> {
            if (hasReceived) {
                LockSupport.parkNanos(GATHER_NS);
            } else {
                poller.poll(untilTimersNs);
            }
        });
    }

    @Override
    public void onClose() {
        poller.close();
    }

    @Override
    public String roleName() {
        return "gossip";
    }
}
