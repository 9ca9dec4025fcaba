package dev.shredmesh.node.hotpath;

import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.net.Endpoint;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** One sender's share of the race. The relay thread writes; any thread reads. */
final class Source {
    final String name;
    final Endpoint address;
    final Counter first = new Counter();
    final Counter duplicates = new Counter();
    final Counter dropped = new Counter();
    final Counter leads = new Counter();
    final Counter leadNs = new Counter();

    private final AtomicLong lastPacketNs = new AtomicLong();

    /** @param meanLeadUs how far ahead of the next source it was, where it was first and another followed */
    record Report(
            String source,
            long packets,
            long first,
            long duplicates,
            long dropped,
            double meanLeadUs,
            long lastPacketMsAgo) {}

    Source(String name, Endpoint address) {
        this.name = name;
        this.address = address;
    }

    Source heard(long nowNs) {
        lastPacketNs.setOpaque(nowNs);
        return this;
    }

    long silenceNs(long nowNs) {
        return nowNs - lastPacketNs.getOpaque();
    }

    long packets() {
        return first.get() + duplicates.get() + dropped.get();
    }

    boolean hasSentGenuine() {
        return first.get() + duplicates.get() > 0;
    }

    Report report(long nowNs) {
        double meanLeadUs = Math.rint((double) leadNs.get() / (double) Math.max(1, leads.get()) / 100) / 10;
        return new Report(
                name,
                packets(),
                first.get(),
                duplicates.get(),
                dropped.get(),
                meanLeadUs,
                Math.max(0, TimeUnit.NANOSECONDS.toMillis(silenceNs(nowNs))));
    }
}
