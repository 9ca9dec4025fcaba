package dev.shredmesh.gossip.mesh;

import dev.shredmesh.ringcache.ShredCache;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.DatagramSink;
import dev.shredmesh.wire.rate.TokenBucket;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** Serves pulls from the cache, a few shreds of each in turn, within a byte budget for each peer and one for all. */
final class ShredPullServer {
    static final int MAX_QUEUED = 64;
    static final int MAX_QUEUED_PER_PEER = 16;
    static final int SHREDS_PER_TURN = 32;
    /** Strangers leave this much of the queue to the allow-listed, and a quarter of the budget. */
    private static final int RESERVED_PLACES = 16;

    private static final int STRICT_COST_FACTOR = 10;

    private final Deque<Job> queue = new ArrayDeque<>();
    private final UnsafeBuffer datagram = new UnsafeBuffer(new byte[PullRequest.ITEM_BYTES]);
    private final ShredCache.Reader cache;
    private final BooleanSupplier isUnderPressure;
    private final DatagramSink sink;
    private final EnumCounters<PullOutcome> outcomes;
    private final Counter hits;
    private final Counter misses;
    private TokenBucket budget;
    private long reservedBytes;

    private static final class Job {
        final Subscriber subscriber;
        final PullRequest request;
        final long deadlineNs;
        /** By position in a list of indices. */
        final BitSet served = new BitSet();

        int position;
        int sent;

        Job(Subscriber subscriber, PullRequest request, long nowNs) {
            this.subscriber = subscriber;
            this.request = request;
            deadlineNs =
                    nowNs + TimeUnit.MILLISECONDS.toNanos(Math.min(request.timeoutMs(), PullRequest.MAX_TIMEOUT_MS));
        }
    }

    ShredPullServer(
            MeshSettings settings,
            ShredCache.Reader cache,
            BooleanSupplier isUnderPressure,
            DatagramSink sink,
            Metrics metrics,
            long nowNs) {
        this.cache = cache;
        this.isUnderPressure = isUnderPressure;
        this.sink = sink;
        apply(settings, nowNs);
        outcomes = metrics.counters(
                "sof_mesh_pulls_served_total", "Pulls by mesh peers, by how each ended.", "outcome", PullOutcome.class);
        hits = metrics.counter("sof_mesh_pull_shreds_served_total", "Shreds sent in answer to pulls.");
        misses = metrics.counter(
                "sof_mesh_pull_cache_misses_total", "Listed shreds, and whole ranges, that the cache did not hold.");
        metrics.gauge("sof_mesh_pull_cache_hit_ratio", "Shreds served, over those and misses.", this::hitRatio);
    }

    static TokenBucket bucket(long bytesPerSec, long nowNs) {
        return new TokenBucket(bytesPerSec, bytesPerSec / 2, nowNs);
    }

    void apply(MeshSettings settings, long nowNs) {
        budget = bucket(settings.pullBytesPerSec(), nowNs);
        reservedBytes = settings.allowlist().isEmpty() ? 0 : budget.capacity() / 4;
    }

    long shredsServed() {
        return hits.get();
    }

    double hitRatio() {
        return (double) hits.get() / Math.max(1, hits.get() + misses.get());
    }

    void onRequest(Subscriber subscriber, PullRequest request, long nowNs) {
        Job job = new Job(subscriber, request, nowNs);
        long own = queue.stream()
                .filter(other -> other.subscriber.equals(subscriber))
                .count();
        int places = MAX_QUEUED - (subscriber.isAllowlisted() ? 0 : RESERVED_PLACES);
        if (!request.isWithinLimits()) {
            end(job, PullOutcome.INVALID);
        } else if (queue.size() >= places || own >= MAX_QUEUED_PER_PEER) {
            end(job, PullOutcome.BUSY);
        } else {
            queue.add(job);
        }
    }

    void cancel(Subscriber subscriber, int requestId) {
        cancelIf(job -> job.subscriber.equals(subscriber) && job.request.id() == requestId);
    }

    void cancelAll(Subscriber subscriber) {
        cancelIf(job -> job.subscriber.equals(subscriber));
    }

    /** Gives the next pull its turn. Returns 1 if there was one. */
    int serve(long nowNs) {
        Job job = queue.poll();
        if (job == null) {
            return 0;
        }
        PullOutcome outcome = nowNs - job.deadlineNs > 0 ? PullOutcome.TIMED_OUT : takeTurn(job, nowNs);
        if (outcome == null) {
            queue.add(job);
        } else {
            end(job, outcome);
        }
        return 1;
    }

    /** Null while there is more to do. */
    private @Nullable PullOutcome takeTurn(Job job, long nowNs) {
        PullRequest request = job.request;
        boolean isList = !request.indices().isEmpty();
        long cost = (long) PullRequest.ITEM_BYTES * (isUnderPressure.getAsBoolean() ? STRICT_COST_FACTOR : 1);
        for (int turnEnd = job.sent + SHREDS_PER_TURN; job.position < request.size(); job.position++) {
            if (job.sent == request.itemLimit()) {
                return PullOutcome.TRUNCATED;
            }
            if (job.sent == turnEnd) {
                return null;
            }
            if (!load(job, nowNs)) {
                misses.add(isList ? 1 : 0);
                continue;
            }
            if (!pay(job.subscriber, cost, nowNs)
                    || !sink.send(job.subscriber.address, datagram, 0, datagram.capacity())) {
                return PullOutcome.BUSY;
            }
            job.served.set(job.position, isList);
            job.sent++;
            job.subscriber.pulledShreds++;
            hits.increment();
        }
        misses.add(!isList && job.sent == 0 ? 1 : 0);
        return PullOutcome.DONE;
    }

    /** Makes the datagram of the job's next shred, if the cache has it for this peer. */
    private boolean load(Job job, long nowNs) {
        long slot = job.request.slot();
        int index = job.request.indexAt(job.position);
        boolean isPublic = cache.withholdPrivate(true).copy(slot, index, nowNs, datagram, Header.LENGTH);
        Header.write(datagram, 0, Kind.PULLED_SHRED, isPublic ? 0 : Header.LAST_HOP, job.subscriber.session.id());
        return isPublic
                || (job.subscriber.isAllowlisted()
                        && cache.withholdPrivate(false).copy(slot, index, nowNs, datagram, Header.LENGTH));
    }

    private boolean pay(Subscriber subscriber, long cost, long nowNs) {
        long reserve = subscriber.isAllowlisted() ? 0 : reservedBytes;
        return budget.available(nowNs) - reserve >= cost
                && subscriber.pullBytes.tryTake(cost, nowNs)
                && budget.tryTake(cost, nowNs);
    }

    private void end(Job job, PullOutcome outcome) {
        outcomes.increment(outcome);
        Message end = job.subscriber
                .session
                .start(Kind.PULL_END, outcome.code)
                .putInt(job.request.id())
                .putU16(job.sent)
                .put(Arrays.copyOf(job.served.toByteArray(), PullRequest.MAX_ITEMS / Byte.SIZE));
        job.subscriber.send(end, sink);
    }

    private void cancelIf(Predicate<Job> test) {
        int before = queue.size();
        queue.removeIf(test);
        outcomes.of(PullOutcome.CANCELLED).add(before - queue.size());
    }
}
