package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.net.DatagramSink;
import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.random.RandomGenerator;

/** Learns where other nodes see the mesh socket, from the cookie that answers a hello. */
final class Observations {
    private static final int MAX_PENDING = 16;
    private static final long LIMIT_NS = TimeUnit.SECONDS.toNanos(2);

    private final Map<Long, Probe> probes = new LinkedHashMap<>();
    private final RandomGenerator random;
    private final DatagramSink sink;

    private record Probe(InetSocketAddress target, CompletableFuture<InetSocketAddress> result, long endNs) {}

    Observations(RandomGenerator random, DatagramSink sink) {
        this.random = random;
        this.sink = sink;
    }

    boolean isEmpty() {
        return probes.isEmpty();
    }

    void start(InetSocketAddress target, CompletableFuture<InetSocketAddress> result, long nowNs) {
        if (probes.size() == MAX_PENDING) {
            result.completeExceptionally(new RejectedExecutionException("too many observations at once"));
            return;
        }
        long id = random.nextLong();
        probes.put(id, new Probe(target, result, nowNs + LIMIT_NS));
        Dial.hello(id, target, sink);
    }

    /** False if the cookie answers no probe. */
    boolean onCookie(Message cookie) {
        Probe probe = probes.get(cookie.sessionId());
        if (probe != null) {
            cookie.bytes(Cookies.LENGTH);
            probe.result.complete(cookie.address());
            probes.remove(cookie.sessionId());
        }
        return probe != null;
    }

    /** Sends each hello again, until its time is up. */
    void tick(long nowNs) {
        probes.forEach((id, probe) -> {
            if (nowNs - probe.endNs >= 0) {
                probe.result.completeExceptionally(
                        new TimeoutException("no answer from " + Addresses.format(probe.target)));
            } else {
                Dial.hello(id, probe.target, sink);
            }
        });
        probes.values().removeIf(probe -> probe.result.isDone());
    }
}
