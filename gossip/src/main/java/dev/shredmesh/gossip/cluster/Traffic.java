package dev.shredmesh.gossip.cluster;

import dev.shredmesh.gossip.codec.MessageType;
import dev.shredmesh.gossip.codec.MessageWriter;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.DatagramSink;
import java.net.InetSocketAddress;
import org.agrona.DirectBuffer;

/** The way out to the network, and the count of all that comes and goes. */
final class Traffic {
    private final DatagramSink sink;
    private final EnumCounters<MessageType> received;
    private final EnumCounters<MessageType> sent;
    private final EnumCounters<Drop> drops;
    private final EnumCounters<ValueFate> values;
    private final Counter receivedBytes;
    private final Counter sentBytes;

    Traffic(DatagramSink sink, Metrics metrics) {
        this.sink = sink;
        received = metrics.counters(
                "sof_gossip_messages_received_total",
                "Well-formed gossip messages received.",
                "type",
                MessageType.class);
        sent = metrics.counters("sof_gossip_messages_sent_total", "Gossip messages sent.", "type", MessageType.class);
        drops = metrics.counters(
                "sof_gossip_drops_total", "Gossip messages not acted on, or not sent.", "reason", Drop.class);
        values = metrics.counters(
                "sof_gossip_values_total",
                "Pushed and pulled values, by what became of them.",
                "outcome",
                ValueFate.class);
        receivedBytes = metrics.counter("sof_gossip_received_bytes_total", "Bytes of well-formed gossip received.");
        sentBytes = metrics.counter("sof_gossip_sent_bytes_total", "Bytes of gossip sent.");
    }

    void onReceived(MessageType type, int length) {
        received.increment(type);
        receivedBytes.add(length);
    }

    void count(ValueFate outcome) {
        values.increment(outcome);
    }

    void drop(Drop reason) {
        drops.increment(reason);
    }

    void send(MessageType type, InetSocketAddress to, MessageWriter message) {
        send(type, to, message.buffer(), 0, message.length());
    }

    boolean send(MessageType type, InetSocketAddress to, DirectBuffer buffer, int offset, int length) {
        if (!sink.send(to, buffer, offset, length)) {
            drop(Drop.SEND_FAILED);
            return false;
        }
        sent.increment(type);
        sentBytes.add(length);
        return true;
    }
}
