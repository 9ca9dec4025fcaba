package dev.shredmesh.gossip.cluster;

import dev.shredmesh.gossip.codec.MessageType;
import dev.shredmesh.gossip.codec.MessageWriter;
import dev.shredmesh.gossip.codec.Prune;
import dev.shredmesh.wire.key.Pubkey;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Asks peers to stop pushing what others bring sooner. Only verified values count, and only from an address that has
 * ponged, so nobody can talk us out of our honest sources with forgeries.
 */
final class Pruner {
    private final Map<Member, List<Pubkey>> originsByPusher = new LinkedHashMap<>();
    private final MessageWriter writer;
    private final Traffic traffic;
    private final Moment now;

    Pruner(MessageWriter writer, Traffic traffic, Moment now) {
        this.writer = writer;
        this.traffic = traffic;
        this.now = now;
    }

    void onPushed(Member origin, StoredValue value, Member pusher) {
        int earlierCopies = value.copies++;
        if (earlierCopies == 0 && origin.pushers.isVerdictDue()) {
            for (Member redundant : origin.pushers.takeRedundant()) {
                if (redundant != origin) {
                    add(redundant, value.origin);
                }
            }
        }
        origin.pushers.record(pusher, earlierCopies);
    }

    void flush() {
        originsByPusher.forEach(this::send);
        originsByPusher.clear();
    }

    private void add(Member pusher, Pubkey origin) {
        List<Pubkey> origins = originsByPusher.computeIfAbsent(pusher, unused -> new ArrayList<>());
        origins.add(origin);
        if (origins.size() == Prune.MAX_ORIGINS) {
            send(pusher, origins);
            originsByPusher.remove(pusher);
        }
    }

    private void send(Member pusher, List<Pubkey> origins) {
        traffic.send(MessageType.PRUNE, pusher.peer.gossip(), writer.prune(origins, pusher.peer.key(), now.wallMs()));
    }
}
