package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.net.Poller;
import dev.shredmesh.node.platform.net.ReceiveBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.wire.shred.Origin;

/** A socket that the hot path reads. */
record Ingress(
        int id,
        UdpSocket socket,
        ReceiveBatch batch,
        Poller.Watch watch,
        Origin origin,
        IngressFilter filter,
        int bufferBytes) {}
