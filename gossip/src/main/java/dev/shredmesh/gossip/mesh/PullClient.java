package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Asks upstreams for missing shreds, best first; what one does not send is asked of the next. */
final class PullClient {
    static final int MAX_PENDING = 256;
    private static final long MIN_WAIT_NS = TimeUnit.MILLISECONDS.toNanos(50);
    private static final long MAX_ROUND_TRIP_NS = TimeUnit.MILLISECONDS.toNanos(400);

    private final Map<Integer, Attempt> attempts = new LinkedHashMap<>();
    private final Supplier<List<Upstream>> ranked;
    private final EnumCounters<PullOutcome> outcomes;
    private final Counter received;
    private int lastId;

    /** With no indices, it wants what there is from {@code fromIndex} on. */
    record Want(long slot, int fromIndex, List<Integer> indices, Runnable onMiss, Set<Pubkey> asked) {}

    private record Attempt(int id, Want want, Upstream upstream, long deadlineNs) {}

    PullClient(Supplier<List<Upstream>> ranked, Metrics metrics) {
        this.ranked = ranked;
        outcomes = metrics.counters(
                "sof_mesh_pulls_sent_total", "Pulls from upstreams, by how each ended.", "outcome", PullOutcome.class);
        received = metrics.counter("sof_mesh_pulled_shreds_total", "Shreds that upstreams sent in answer to pulls.");
    }

    long shredsPulled() {
        return received.get();
    }

    void pull(Want want, long nowNs) {
        Upstream upstream = ranked.get().stream()
                .filter(open -> open.canPull() && !want.asked.contains(open.peer.key()))
                .findFirst()
                .orElse(null);
        if (upstream == null || attempts.size() == MAX_PENDING) {
            want.onMiss.run();
            return;
        }
        long waitNs = MIN_WAIT_NS
                + 2 * Math.min(MAX_ROUND_TRIP_NS, upstream.peer.score().latencyNs());
        PullRequest request = new PullRequest(
                ++lastId,
                want.slot,
                want.fromIndex,
                want.indices.isEmpty() ? PullRequest.MAX_SPAN : 0,
                want.indices,
                PullRequest.MAX_ITEMS,
                PullRequest.MAX_BYTES,
                (int) TimeUnit.NANOSECONDS.toMillis(waitNs));
        want.asked.add(upstream.peer.key());
        attempts.put(request.id(), new Attempt(request.id(), want, upstream, nowNs + waitNs));
        upstream.send(request.write(upstream.start(Kind.PULL)));
    }

    void onEnd(Upstream upstream, Message end, long nowNs) {
        Attempt attempt = attempts.get(end.i32());
        int count = end.u16();
        BitSet served = BitSet.valueOf(end.bytes(PullRequest.MAX_ITEMS / Byte.SIZE));
        if (attempt == null || !attempt.upstream.equals(upstream)) {
            return;
        }
        attempts.remove(attempt.id);
        outcomes.increment(PullOutcome.of(end.argument()));
        received.add(Math.min(count, PullRequest.MAX_ITEMS));
        Want want = attempt.want;
        List<Integer> rest = IntStream.range(0, want.indices.size())
                .filter(position -> !served.get(position))
                .mapToObj(want.indices::get)
                .toList();
        if (want.indices.isEmpty() ? count == 0 : !rest.isEmpty()) {
            pull(new Want(want.slot, want.fromIndex, rest, want.onMiss, want.asked), nowNs);
        }
    }

    /** Cancels what is overdue, and asks elsewhere. */
    void expire(long nowNs) {
        for (Attempt overdue : take(attempt -> nowNs - attempt.deadlineNs >= 0)) {
            outcomes.increment(PullOutcome.TIMED_OUT);
            overdue.upstream.send(overdue.upstream.start(Kind.CANCEL).putInt(overdue.id));
            pull(overdue.want, nowNs);
        }
    }

    void onClosed(Upstream upstream, long nowNs) {
        for (Attempt orphan : take(attempt -> attempt.upstream.equals(upstream))) {
            outcomes.increment(PullOutcome.CANCELLED);
            pull(orphan.want, nowNs);
        }
    }

    /** The earliest of this time and the deadlines. */
    long dueNs(long latestNs) {
        long dueNs = latestNs;
        for (Attempt attempt : attempts.values()) {
            dueNs = attempt.deadlineNs - dueNs < 0 ? attempt.deadlineNs : dueNs;
        }
        return dueNs;
    }

    private List<Attempt> take(Predicate<Attempt> test) {
        List<Attempt> taken = attempts.isEmpty()
                ? List.of()
                : attempts.values().stream().filter(test).toList();
        taken.forEach(attempt -> attempts.remove(attempt.id));
        return taken;
    }
}
