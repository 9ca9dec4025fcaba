package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.rate.TokenBucket;
import dev.shredmesh.wire.shred.ShredView;
import java.nio.ByteBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Sends a batch of shreds to each seated subscriber, within the budgets. It runs on the hot thread and allocates nothing.
 * Shreds are copied once, sorted by length, so that a subscriber's share of a batch leaves in two segmented sends.
 */
final class FanOut implements StreamOutput.Results {
    /** Who a shred is for: bits beside those of its holders. */
    static final int ALLOWLISTED = 1 << 30;

    static final int STRANGERS = 1 << 31;
    private static final int BATCH = 64;
    private static final int SEAT_HEADERS_LENGTH = Header.MAX_HOPS * Header.LENGTH;
    private static final Seat[] NOBODY = {};

    volatile StreamLimits limits;
    final Counter forwarded;
    final Counter rateLimited;
    final EnumCounters<LoopDrop> loopDrops;

    private final StreamOutput output;
    private final Lane data = new Lane(ShredView.DATA_LENGTH);
    private final Lane code = new Lane(ShredView.CODE_LENGTH);
    private final UnsafeBuffer headers;

    private final Counter sendErrors;
    private final Counter backoffDrops;

    private volatile TokenBucket budget;
    private volatile Seat[] nextSeats = NOBODY;
    private Seat[] seats = NOBODY;
    private long nowNs;

    /** The waiting shreds of one length. */
    private static final class Lane {
        final int length;
        final UnsafeBuffer shreds;
        final int[] marks = new int[BATCH];
        final int[] hops = new int[BATCH];
        int count;

        Lane(int length) {
            this.length = length;
            this.shreds = new UnsafeBuffer(ByteBuffer.allocateDirect(BATCH * length));
        }
    }

    FanOut(StreamLimits limits, StreamOutput output, Metrics metrics, long nowNs) {
        this.limits = limits;
        this.output = output;
        this.nowNs = nowNs;
        budget = StreamLimits.bucket(limits.sendsPerSec(), nowNs);
        headers = new UnsafeBuffer(ByteBuffer.allocateDirect(StreamLimits.MAX_FANOUT * SEAT_HEADERS_LENGTH));
        forwarded = metrics.counter("sof_udp_relay_forwarded_packets_total", "Shreds streamed to mesh subscribers.");
        rateLimited = metrics.counter(
                "sof_udp_relay_rate_limited_packets_total", "Sends to subscribers that a budget did not allow.");
        sendErrors = metrics.counter("sof_udp_relay_send_errors_total", "Sends to subscribers that failed.");
        backoffDrops = metrics.counter(
                "sof_udp_relay_backoff_drops_total", "Sends left out after errors in a row to one subscriber.");
        loopDrops = metrics.counters(
                "sof_mesh_loop_drops_total", "Sends left out so that no shred goes round.", "reason", LoopDrop.class);
        output.reportTo(this);
    }

    @Override
    public void onSent(int seat, int datagrams) {
        Seat subscriber = seats[seat];
        subscriber.errorsInARow = 0;
        subscriber.sent.setOpaque(subscriber.sent.getPlain() + datagrams);
        forwarded.add(datagrams);
    }

    @Override
    public void onFailed(int seat, int datagrams) {
        Seat subscriber = seats[seat];
        sendErrors.add(datagrams);
        subscriber.errorsInARow += datagrams;
        if (subscriber.errorsInARow >= limits.errorThreshold()) {
            subscriber.errorsInARow = 0;
            subscriber.resumeNs = nowNs + limits.errorBackoff().toNanos();
        }
    }

    /** From the control thread. */
    void limit(StreamLimits next, long timeNs) {
        limits = next;
        budget = StreamLimits.bucket(next.sendsPerSec(), timeNs);
    }

    /** From the control thread, in order of priority. The array is never changed afterwards. */
    void seat(Seat[] inOrder) {
        nextSeats = inOrder;
    }

    /** {@code marks} says who it is for, and who holds it already. */
    void add(ShredView shred, int marks, int hops, long timeNs) {
        if (nextSeats.length == 0) {
            return;
        }
        Lane lane = shred.isData() ? data : code;
        lane.shreds.putBytes(lane.count * lane.length, shred.buffer(), shred.offset(), lane.length);
        lane.marks[lane.count] = marks;
        lane.hops[lane.count++] = hops;
        nowNs = timeNs - nowNs > 0 ? timeNs : nowNs;
        if (lane.count == BATCH) {
            flush();
        }
    }

    void flush() {
        if (data.count + code.count == 0) {
            return;
        }
        takeNextSeats();
        for (int i = 0; i < seats.length; i++) {
            serve(i, budget);
        }
        output.flush();
        data.count = 0;
        code.count = 0;
    }

    private void serve(int index, TokenBucket shared) {
        Seat seat = seats[index];
        TokenBucket own = seat.allowance;
        boolean isBackedOff = nowNs - seat.resumeNs < 0;
        // Each seat leaves a reserve to those ahead of it, so that a shortfall costs only the last their shreds.
        long reserve = shared.capacity() * index / (2L * seats.length);
        long allowed = isBackedOff ? 0 : Math.min(own.available(nowNs), shared.available(nowNs) - reserve);
        output.to(seat.address, index);
        int due = serve(index, data, allowed);
        due += serve(index, code, allowed - due);
        long spent = Math.max(0, Math.min(due, allowed));
        own.tryTake(spent, nowNs);
        shared.tryTake(spent, nowNs);
        (isBackedOff ? backoffDrops : rateLimited).add(due - spent);
    }

    /** Sends no more than {@code allowed}, and returns how many were due. */
    private int serve(int index, Lane lane, long allowed) {
        int audience = seats[index].isAllowlisted ? ALLOWLISTED : STRANGERS;
        int holderBit = seats[index].holderBit;
        int due = 0;
        for (int i = 0; i < lane.count; i++) {
            int marks = lane.marks[i];
            if ((marks & audience) == 0) {
                continue;
            }
            if ((marks & holderBit) != 0) {
                loopDrops.increment(LoopDrop.ORIGIN);
            } else if (due++ < allowed) {
                int header = headerOffset(index, lane.hops[i]);
                output.add(headers, header, Header.LENGTH, lane.shreds, i * lane.length, lane.length);
            }
        }
        return due;
    }

    @SuppressWarnings("ReferenceEquality") // A new array is the sign of a change.
    private void takeNextSeats() {
        Seat[] next = nextSeats;
        if (next != seats) {
            seats = next;
            for (int i = 0; i < next.length; i++) {
                for (int hops = 1; hops <= Header.MAX_HOPS; hops++) {
                    Header.write(headers, headerOffset(i, hops), Kind.SHRED, hops, next[i].sessionId);
                }
            }
        }
    }

    private static int headerOffset(int seat, int hops) {
        return seat * SEAT_HEADERS_LENGTH + (hops - 1) * Header.LENGTH;
    }
}
