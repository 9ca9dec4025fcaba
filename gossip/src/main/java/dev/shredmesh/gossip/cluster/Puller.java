package dev.shredmesh.gossip.cluster;

import dev.shredmesh.gossip.codec.Bloom;
import dev.shredmesh.gossip.codec.MessageType;
import dev.shredmesh.gossip.codec.MessageWriter;
import dev.shredmesh.gossip.codec.Partition;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.random.RandomGenerator;

/** Sweeps the hash space with bloom filters, so that whatever pushes missed arrives within four seconds. */
final class Puller {
    static final int ROUNDS_IN_SWEEP = 8;

    // The shape that validators use: 1287 hashes at one false positive in ten.
    private static final int BLOOM_BITS = 6_168;
    private static final int BLOOM_ITEMS = 1_287;

    private final Bloom bloom = new Bloom();
    private final Table table;
    private final MessageWriter writer;
    private final Traffic traffic;
    private final RandomGenerator random;
    private int round;

    Puller(Table table, MessageWriter writer, Traffic traffic, RandomGenerator random) {
        this.table = table;
        this.writer = writer;
        this.traffic = traffic;
        this.random = random;
    }

    /**
     * Asks random members about the next eighth of the partitions. An entrypoint that is not among them gets one
     * request, in case the cluster has split, or all of them while we know nobody.
     */
    void pull(byte[] caller, List<InetSocketAddress> unmetEntrypoints) {
        int bits = maskBits();
        int count = (1 << bits) / ROUNDS_IN_SWEEP;
        int first = round * count;
        int forEntrypoints = first + random.nextInt(count);
        round = (round + 1) % ROUNDS_IN_SWEEP;
        for (int number = first; number < first + count; number++) {
            write(Partition.of(number, bits), caller);
            if (table.size() > 0) {
                send(table.randomMember().peer.gossip());
            }
            if (table.size() == 0 || number == forEntrypoints) {
                unmetEntrypoints.forEach(this::send);
            }
        }
    }

    private int maskBits() {
        int hashes = table.index().size() + table.recent().size();
        int bits = Partition.MIN_BITS;
        while (bits < ValueIndex.SHARD_BITS && hashes > BLOOM_ITEMS << bits) {
            bits++;
        }
        return bits;
    }

    private void write(Partition partition, byte[] caller) {
        bloom.reset(BLOOM_BITS, random.nextLong(), random.nextLong(), random.nextLong());
        table.index().forEachIn(partition, value -> bloom.add(value.hash, 0, value.hash.length));
        table.recent().addTo(bloom, partition);
        writer.pullRequest(bloom, partition, caller);
    }

    private void send(InetSocketAddress to) {
        traffic.send(MessageType.PULL_REQUEST, to, writer);
    }
}
