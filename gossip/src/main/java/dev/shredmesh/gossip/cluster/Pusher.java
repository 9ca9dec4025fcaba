package dev.shredmesh.gossip.cluster;

import dev.shredmesh.gossip.codec.MessageType;
import dev.shredmesh.gossip.codec.MessageView;
import dev.shredmesh.gossip.codec.MessageWriter;
import dev.shredmesh.gossip.codec.Prune;
import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.random.RandomGenerator;

/** Passes news on to a slowly changing set of peers, but for the origins that each has pruned. */
final class Pusher {
    static final int SET_SIZE = 12;
    static final int FANOUT = 9;

    private static final long ROTATION_MS = 7_500;
    private static final long MAX_PRUNE_AGE_MS = 1_000;
    private static final int MAX_QUEUED = 8_192;

    private final List<Target> targets = new ArrayList<>();
    private final List<StoredValue> queue = new ArrayList<>();
    private final Pubkey self;
    private final Table table;
    private final SignatureBudget signatures;
    private final MessageWriter writer;
    private final Traffic traffic;
    private final RandomGenerator random;
    private final Moment now;
    private long rotationNs;
    private int sampled;

    private record Target(Member member, Set<Pubkey> pruned, List<StoredValue> outbox) {
        Target(Member member) {
            this(member, new HashSet<>(), new ArrayList<>());
        }
    }

    Pusher(
            Pubkey self,
            Table table,
            SignatureBudget signatures,
            MessageWriter writer,
            Traffic traffic,
            RandomGenerator random,
            Moment now) {
        this.random = random;
        this.self = self;
        this.table = table;
        this.signatures = signatures;
        this.writer = writer;
        this.traffic = traffic;
        this.now = now;
        rotationNs = now.nsAfter(ROTATION_MS);
    }

    void enqueue(StoredValue value) {
        if (value.isQueued || !now.isFresh(value.wallclockMs)) {
            return;
        }
        if (queue.size() == MAX_QUEUED) {
            traffic.drop(Drop.PUSH_QUEUE_FULL);
            return;
        }
        value.isQueued = true;
        queue.add(value);
    }

    /** Replaces the peers that have left, and the longest-serving one when its time is up. */
    void rotate() {
        // First, while the set is full: a newcomer that met a gap in it would lose its draw.
        sampleGrowth();
        targets.removeIf(target -> target.member.hasLeft());
        if (now.hasReached(rotationNs)) {
            rotationNs = now.nsAfter(ROTATION_MS);
            sampled = Math.min(sampled, table.size());
            if (targets.size() == SET_SIZE && table.size() > SET_SIZE) {
                targets.remove(0);
            }
            targets.forEach(target -> target.pruned.removeIf(origin -> table.member(origin) == null));
        }
        for (int tries = 4 * SET_SIZE; tries > 0 && targets.size() < Math.min(SET_SIZE, table.size()); tries--) {
            Member candidate = table.randomMember();
            if (isOutsideSet(candidate)) {
                targets.add(new Target(candidate));
            }
        }
    }

    /**
     * Reservoir sampling, as the table grows. Nodes that start together meet the same few first, and if all kept those,
     * the rest would get no pushes.
     */
    private void sampleGrowth() {
        for (; sampled < table.size(); sampled++) {
            int place = random.nextInt(sampled + 1);
            if (targets.size() == SET_SIZE && place < SET_SIZE && isOutsideSet(table.memberAt(sampled))) {
                targets.set(place, new Target(table.memberAt(sampled)));
            }
        }
    }

    private boolean isOutsideSet(Member candidate) {
        return targets.stream().noneMatch(target -> target.member.peer.gossip().equals(candidate.peer.gossip()));
    }

    void flush() {
        for (StoredValue value : queue) {
            value.isQueued = false;
            int left = value.isForwardable ? FANOUT : 0;
            for (int i = 0; i < targets.size() && left > 0; i++) {
                Target target = targets.get(i);
                if (!target.pruned.contains(value.origin)
                        && !target.member.peer.key().equals(value.origin)) {
                    target.outbox.add(value);
                    left--;
                }
            }
        }
        queue.clear();
        targets.forEach(this::empty);
    }

    /** Our own record ignores prunes and the fanout, and goes to the entrypoints that we have not met as well. */
    void pushOwn(byte[] record, List<InetSocketAddress> entrypoints) {
        writer.beginValues(MessageType.PUSH).tryAdd(record, record.length);
        targets.forEach(target -> traffic.send(MessageType.PUSH, target.member.peer.gossip(), writer));
        entrypoints.forEach(entrypoint -> traffic.send(MessageType.PUSH, entrypoint, writer));
    }

    void onPrune(InetSocketAddress from, MessageView message, boolean isSourceProven) {
        Prune prune = message.prune();
        Target target = targets.stream()
                .filter(candidate -> candidate.member.peer.key().equals(prune.from()))
                .findAny()
                .orElse(null);
        if (target == null || !prune.destination().equals(self)) {
            traffic.drop(Drop.UNSOLICITED);
        } else if (now.ageMs(prune.wallclockMs()) > MAX_PRUNE_AGE_MS) {
            traffic.drop(Drop.STALE);
        } else if (!signatures.tryTake(from, isSourceProven)) {
            traffic.drop(Drop.OVER_SIGNATURE_BUDGET);
        } else if (!message.verifyPrune(signatures.verifier())) {
            traffic.drop(Drop.BAD_SIGNATURE);
        } else {
            for (Pubkey origin : prune.origins()) {
                // Only members are noted, which bounds the set, and by the table's own copy of the key.
                Member member = table.member(origin);
                if (member != null) {
                    target.pruned.add(member.peer.key());
                }
            }
        }
    }

    private void empty(Target target) {
        for (int next = 0; next < target.outbox.size(); ) {
            next = pack(writer.beginValues(MessageType.PUSH), target.outbox, next);
            traffic.send(MessageType.PUSH, target.member.peer.gossip(), writer);
        }
        target.outbox.clear();
    }

    /** Adds values from {@code first} on while they fit, and returns the index of the first that did not. */
    static int pack(MessageWriter writer, List<StoredValue> values, int first) {
        int next = first;
        while (next < values.size() && writer.tryAdd(values.get(next).bytes, values.get(next).length)) {
            next++;
        }
        return next;
    }
}
