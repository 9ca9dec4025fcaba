package dev.shredmesh.gossip.cluster;

import dev.shredmesh.gossip.codec.Partition;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** The table's values by hash prefix, so that a pull request visits only its own partition. */
final class ValueIndex {
    static final int SHARD_BITS = 10;
    static final int SHARDS = 1 << SHARD_BITS;

    private final List<List<StoredValue>> shards =
            Stream.<List<StoredValue>>generate(ArrayList::new).limit(SHARDS).toList();
    private int size;
    private long bytes;

    int size() {
        return size;
    }

    long bytes() {
        return bytes;
    }

    void add(StoredValue value) {
        List<StoredValue> shard = shardOf(value);
        value.placeInShard = shard.size();
        shard.add(value);
        size++;
        bytes += value.bytes.length;
    }

    void remove(StoredValue value) {
        List<StoredValue> shard = shardOf(value);
        StoredValue last = shard.remove(shard.size() - 1);
        if (last != value) {
            last.placeInShard = value.placeInShard;
            shard.set(last.placeInShard, last);
        }
        size--;
        bytes -= value.bytes.length;
    }

    void forEachIn(Partition partition, Consumer<StoredValue> action) {
        for (int i = partition.firstShard(SHARD_BITS); i <= partition.lastShard(SHARD_BITS); i++) {
            List<StoredValue> shard = shards.get(i);
            for (int j = 0; j < shard.size(); j++) {
                if (partition.holds(shard.get(j).prefix)) {
                    action.accept(shard.get(j));
                }
            }
        }
    }

    private List<StoredValue> shardOf(StoredValue value) {
        return shards.get(Partition.shard(value.prefix, SHARD_BITS));
    }
}
