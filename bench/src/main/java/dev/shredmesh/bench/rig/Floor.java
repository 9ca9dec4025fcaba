package dev.shredmesh.bench.rig;

import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.Poller;
import dev.shredmesh.node.platform.net.ReceiveBatch;
import dev.shredmesh.node.platform.net.SendBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.wire.net.Endpoint;
import java.io.IOException;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;

/**
 * The baseline: a forwarder that parses, checks and keeps nothing, with one {@code recvmmsg} and one {@code sendmmsg} for
 * each destination. Its arguments are {@code LISTEN_PORT DEST_PORT[,DEST_PORT...] SECONDS}.
 */
public final class Floor {
    private Floor() {}

    public static void main(String[] args) throws IOException {
        Endpoint[] destinations = Arrays.stream(args[1].split(",", -1))
                .map(port -> Endpoint.of(Rig.loopback(Integer.parseInt(port))))
                .toArray(Endpoint[]::new);
        long endNs = System.nanoTime() + TimeUnit.SECONDS.toNanos(Long.parseLong(args[2]));
        try (UdpSocket in = Rig.bindLoopback(Integer.parseInt(args[0]));
                UdpSocket out = Rig.bindLoopback();
                Poller poller = Network.fastest().newPoller()) {
            ReceiveBatch inbox = in.newReceiveBatch(64);
            SendBatch outbox = out.newSendBatch(Rig.IGNORE_RESULTS);
            poller.add(in);
            while (System.nanoTime() - endNs < 0) {
                poller.poll(TimeUnit.SECONDS.toNanos(1));
                int count = inbox.receive();
                for (Endpoint destination : destinations) {
                    for (int i = 0; i < count; i++) {
                        outbox.to(destination, 0);
                        outbox.add(inbox.buffer(), inbox.offset(i), inbox.length(i));
                    }
                    outbox.flush();
                }
            }
        }
    }
}
