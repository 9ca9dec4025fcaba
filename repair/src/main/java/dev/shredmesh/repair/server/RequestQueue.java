package dev.shredmesh.repair.server;

import dev.shredmesh.repair.codec.RequestKind;
import java.net.InetSocketAddress;
import java.util.TreeSet;
import org.agrona.DirectBuffer;

/** Requests that wait for budget, their signatures unchecked: the allow-list first, then by stake, then in order. */
final class RequestQueue {
    static final int CAPACITY = 2048;

    private final TreeSet<Waiting> queue = new TreeSet<>();
    private final ServerCounters counters;
    private long arrivals;

    /** The rank and address are the client's as they were on arrival. */
    @SuppressWarnings("ArrayRecordComponent") // Compared by rank and order alone.
    record Waiting(
            Client client,
            InetSocketAddress address,
            RequestKind kind,
            byte[] request,
            long rank,
            long order,
            long sinceNs)
            implements Comparable<Waiting> {
        boolean isUnstaked() {
            return rank == Client.UNSTAKED;
        }

        @Override
        public int compareTo(Waiting that) {
            return rank != that.rank ? Long.compare(that.rank, rank) : Long.compare(order, that.order);
        }
    }

    RequestQueue(ServerCounters counters) {
        this.counters = counters;
    }

    /** When full, sheds the last in line, which may be this one. */
    void offer(Client client, RequestKind kind, DirectBuffer buffer, int offset, long nowNs) {
        if (queue.size() == CAPACITY) {
            counters.refuse(Refusal.QUEUE_FULL);
            if (client.rank <= queue.last().rank) {
                return;
            }
            queue.pollLast();
        }
        byte[] request = new byte[kind.length()];
        buffer.getBytes(offset, request);
        queue.add(new Waiting(client, client.address, kind, request, client.rank, arrivals++, nowNs));
        counters.enqueued.increment();
    }

    boolean isEmpty() {
        return queue.isEmpty();
    }

    Waiting first() {
        return queue.first();
    }

    void removeFirst() {
        queue.pollFirst();
    }
}
