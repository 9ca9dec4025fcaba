package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.settings.PortRange;
import dev.shredmesh.wire.capture.Heartbeat;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Cidr;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.Arrival;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import org.agrona.DirectBuffer;

/** The first look at a datagram of a feed or a tap: whether its sender is heard, and how far its shred is trusted and may go. */
final class FeedFilter {
    private final boolean isTrusted;
    private final boolean isPrivate;
    private final PortRange[] turbinePorts;
    private final Consumer<Arrival> onRefused;
    private final Counter heartbeats;
    private final Counter echoes;
    private volatile Cidr[] allowed;

    FeedFilter(FeedSettings settings, Consumer<Arrival> onRefused, Metrics metrics) {
        this.isTrusted = !settings.isVerified();
        this.isPrivate = settings.isPrivate();
        this.turbinePorts = settings.turbinePorts().toArray(PortRange[]::new);
        this.onRefused = onRefused;
        this.allowed = settings.allowed().toArray(Cidr[]::new);
        this.heartbeats = metrics.counter(
                "sof_ingest_heartbeats_total", "Heartbeats of DoubleZero's publishers, which are not shreds.");
        this.echoes = metrics.counter("sof_tap_echoes_total", "Shreds that this node sent itself, and a tap ignored.");
    }

    /** From any thread. */
    void allow(List<Cidr> senders) {
        allowed = senders.toArray(Cidr[]::new);
    }

    /** @param tag from {@link Sources#name}, or {@link Sources#BY_SENDER} */
    IngressFilter forFeed(int tag) {
        return (buffer, offset, length, arrival) -> {
            if (!isAllowed(arrival.source())) {
                onRefused.accept(arrival.tag(tag));
                return IngressFilter.CONSUMED;
            }
            return mark(
                    buffer, offset, length, arrival.tag(tag).trusted(isTrusted).confidential(isPrivate));
        };
    }

    /** What this node forwards to the tapped program must not come back as a public copy of a private shred. */
    IngressFilter forTap(int tag, IntPredicate isOwnPort) {
        return (buffer, offset, length, arrival) -> {
            if (isOwnPort.test(arrival.source().port())) {
                echoes.increment();
                return IngressFilter.CONSUMED;
            }
            return mark(buffer, offset, length, arrival.tag(tag));
        };
    }

    private int mark(DirectBuffer buffer, int offset, int length, Arrival arrival) {
        if (Heartbeat.is(buffer, offset, length)) {
            heartbeats.increment();
            return IngressFilter.CONSUMED;
        }
        arrival.restricted(!isTurbinePort(arrival.source().port()));
        return 0;
    }

    private boolean isAllowed(Endpoint source) {
        Cidr[] blocks = allowed;
        for (Cidr block : blocks) {
            if (block.contains(source)) {
                return true;
            }
        }
        return blocks.length == 0;
    }

    private boolean isTurbinePort(int port) {
        for (PortRange range : turbinePorts) {
            if (range.contains(port)) {
                return true;
            }
        }
        return false;
    }
}
