package dev.shredmesh.node.feature.repair;

import dev.shredmesh.node.platform.net.Poller;
import dev.shredmesh.node.platform.net.ReceiveBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.repair.server.RepairServer;
import dev.shredmesh.repair.server.ServerSettings;
import dev.shredmesh.wire.net.Endpoint;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.agrona.concurrent.Agent;
import org.jspecify.annotations.Nullable;

/** Runs the repair server on its socket. */
final class ServerAgent implements Agent {
    private static final int BATCH = 64;
    private static final int BATCHES_PER_ROUND = 16;
    private static final long LONGEST_SLEEP_NS = TimeUnit.SECONDS.toNanos(1);
    private static final long NAP_NS = TimeUnit.MILLISECONDS.toNanos(1);

    private final RepairServer server;
    private final ReceiveBatch batch;
    private final Poller poller;
    private final Endpoint source = new Endpoint();
    private final AtomicReference<@Nullable ServerSettings> reloaded = new AtomicReference<>();
    private long lastReceivedNs = System.nanoTime();

    ServerAgent(RepairServer server, UdpSocket socket, Poller poller) {
        this.server = server;
        this.batch = socket.newReceiveBatch(BATCH);
        this.poller = poller;
        poller.add(socket);
    }

    /** From any thread. They hold for the next request. */
    void settings(ServerSettings settings) {
        reloaded.set(settings);
    }

    /** Reports work only if more is waiting, so that a busy server works in batches. */
    @Override
    public int doWork() {
        ServerSettings settings = reloaded.getAndSet(null);
        if (settings != null) {
            server.settings(settings, System.nanoTime());
        }
        int count = BATCH;
        for (int round = 0; round < BATCHES_PER_ROUND && count == BATCH; round++) {
            count = receive();
        }
        int served = 0;
        while (served < BATCH && server.serve(System.nanoTime())) {
            served++;
        }
        return served == BATCH || count == BATCH ? 1 : 0;
    }

    /** Under load it naps and does not watch the socket: a wake-up for each request would take a core from the relay. */
    void await() {
        if (server.hasWaiting() || System.nanoTime() - lastReceivedNs < NAP_NS) {
            LockSupport.parkNanos(NAP_NS);
        } else {
            poller.poll(LONGEST_SLEEP_NS);
        }
    }

    @Override
    public void onClose() {
        poller.close();
    }

    @Override
    public String roleName() {
        return "repair-server";
    }

    private int receive() {
        int count = batch.receive();
        long nowNs = System.nanoTime();
        for (int i = 0; i < count; i++) {
            batch.source(i, source);
            server.onDatagram(source, batch.buffer(), batch.offset(i), batch.length(i), nowNs);
        }
        lastReceivedNs = count > 0 ? nowNs : lastReceivedNs;
        return count;
    }
}
