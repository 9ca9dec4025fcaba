package dev.shredmesh.gossip.cluster;

import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.rate.TokenBucket;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.random.RandomGenerator;

/** A rate for each source, in fixed memory: sources whose hashes collide share one, and nobody can choose with whom. */
final class SourceBudget {
    private static final int CELLS = 1_024;

    private final TokenBucket[] cells = new TokenBucket[CELLS];
    private final Endpoint source = new Endpoint();
    private final Moment now;
    private final long seed;

    SourceBudget(int perSec, RandomGenerator random, Moment now) {
        this.now = now;
        Arrays.setAll(cells, unused -> new TokenBucket(perSec, perSec, now.ns()));
        seed = random.nextLong();
    }

    boolean tryTake(InetSocketAddress from, long count) {
        // A host has all the ports that it likes, but a test cluster has only one address.
        source.set(from);
        source.set(source.high(), source.low(), Addresses.isPrivate(from.getAddress()) ? from.getPort() : 0);
        return cells[source.hash(seed) & (CELLS - 1)].tryTake(count, now.ns());
    }
}
