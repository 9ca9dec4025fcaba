package dev.shredmesh.transfer.link.circuit;

import dev.shredmesh.transfer.link.grant.Ledger;
import dev.shredmesh.transfer.link.packet.Cause;
import dev.shredmesh.transfer.link.packet.Context;
import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.transfer.link.packet.Port;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.rate.TokenBucket;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.agrona.collections.Long2ObjectHashMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Opens, feeds and closes a carrier's circuits. */
final class Circuits {
    private static final Logger LOG = LoggerFactory.getLogger(Circuits.class);
    private static final long ACCEPT_TIMEOUT_NS = TimeUnit.SECONDS.toNanos(5);
    private static final int MAX_CLOSED = 1024;

    private final Context context;
    private final CarrierCaps settings;
    private final Port port;
    private final Tariff tariff;
    private final Consumer<Berth> onClosed;
    private final Long2ObjectHashMap<Circuit> open = new Long2ObjectHashMap<>();
    /** So that an end whose notice was lost in a full queue still learns which limit it hit. */
    private final Map<Long, Closed> closed = new LinkedHashMap<>();

    private final TokenBucket reminders;
    private final Counter forwardedBytes;
    private final EnumCounters<Cause> closures;
    private volatile int count;

    private record Closed(Circuit circuit, Tariff.Stop stop) {}

    Circuits(Context context, CarrierCaps settings, Port port, Ledger ledger, Consumer<Berth> onClosed) {
        this.context = context;
        this.settings = settings;
        this.port = port;
        this.tariff = new Tariff(context, ledger);
        this.onClosed = onClosed;
        this.reminders = new TokenBucket(200, 50, context.loop().nowNs());
        Metrics metrics = context.metrics();
        forwardedBytes = metrics.counter("sof_circuit_forwarded_bytes_total", "Bytes that this node has relayed");
        closures = metrics.counters(
                "sof_circuit_closed_total", "Circuits that this relay refused or closed", "cause", Cause.class);
        metrics.gauge("sof_circuit_open", "Circuits on this relay", () -> count);
    }

    int count() {
        return count;
    }

    long forwardedBytes() {
        return forwardedBytes.get();
    }

    /** The caller repeats this until it has an answer, and so drives the whole exchange. */
    void connect(Berth caller, long id, @Nullable Berth target, boolean pays) {
        Circuit circuit = open.get(id);
        if (target == null || target.equals(caller)) {
            refuse(caller, id, Cause.ABSENT);
        } else if (circuit != null && circuit.caller.equals(target) && circuit.target.equals(caller)) {
            // Both ends moved one tunnel here at the same time.
            circuit.agree(caller, pays);
            open(circuit);
            notifyOpened(caller, circuit);
        } else if (circuit != null && !(circuit.caller.equals(caller) && circuit.target.equals(target))) {
            refuse(caller, id, Cause.FULL);
        } else if (circuit != null && circuit.isOpen) {
            notifyOpened(caller, circuit);
        } else if (circuit == null && (isFull(caller) || isFull(target))) {
            refuse(caller, id, Cause.FULL);
        } else {
            if (circuit == null) {
                circuit = new Circuit(id, caller, target, context.loop().nowNs());
                circuit.agree(caller, pays);
                add(circuit);
            }
            ByteBuf body = Packets.body().writeLong(id).writeBytes(caller.key.toBytes());
            port.send(target.address, PacketType.INCOMING, target.token, Packets.writeAddress(body, caller.address));
        }
    }

    void accept(Berth target, long id, boolean pays) {
        Circuit circuit = open.get(id);
        if (circuit != null && circuit.target.equals(target)) {
            circuit.agree(target, pays);
            open(circuit);
        }
    }

    /** An end may not name a limit: the other would take that for the carrier's word. */
    void hangUp(Berth end, long id, Cause cause) {
        Circuit circuit = open.get(id);
        if (circuit != null && end.circuits.contains(circuit)) {
            close(circuit, new Tariff.Stop(cause.isLimit() ? Cause.ENDED : cause, end.key));
        }
    }

    boolean forward(InetSocketAddress from, PacketType type, long id, ByteBuf body) {
        Circuit circuit = open.get(id);
        if (circuit == null) {
            remind(from, id);
            return false;
        }
        boolean isFromCaller = from.equals(circuit.caller.address);
        if (!circuit.isOpen || (!isFromCaller && !from.equals(circuit.target.address))) {
            return false;
        }
        int bytes = Packets.HEADER_BYTES + body.readableBytes();
        Tariff.Stop stop = tariff.charge(circuit, bytes);
        if (stop != null) {
            close(circuit, stop);
            return false;
        }
        forwardedBytes.add(bytes);
        port.send(isFromCaller ? circuit.target.address : circuit.caller.address, type, id, body);
        return true;
    }

    void closeAll(Berth end, Cause cause) {
        List.copyOf(end.circuits).forEach(circuit -> close(circuit, new Tariff.Stop(cause, end.key)));
    }

    /** Applies the time limits, and any change of a grant. */
    void review() {
        for (Circuit circuit : List.copyOf(open.values())) {
            long ageNs = context.loop().nowNs() - circuit.createdNs;
            Tariff.Stop stop = tariff.review(circuit);
            if (!circuit.isOpen && ageNs > ACCEPT_TIMEOUT_NS) {
                stop = new Tariff.Stop(Cause.ABSENT, circuit.target.key);
            } else if (ageNs > settings.circuitTime().toNanos()) {
                stop = new Tariff.Stop(Cause.CIRCUIT_TIME, circuit.caller.key);
            }
            if (stop != null) {
                close(circuit, stop);
            }
        }
    }

    private boolean isFull(Berth end) {
        return end.circuits.size() >= settings.maxCircuitsPerPeer();
    }

    private void add(Circuit circuit) {
        open.put(circuit.id, circuit);
        closed.remove(circuit.id);
        circuit.caller.circuits.add(circuit);
        circuit.target.circuits.add(circuit);
        count = open.size();
    }

    private void open(Circuit circuit) {
        if (!circuit.isOpen) {
            circuit.isOpen = true;
            tariff.review(circuit);
        }
        notifyOpened(circuit.caller, circuit);
    }

    private void notifyOpened(Berth end, Circuit circuit) {
        ByteBuf body = Packets.writeAddress(Packets.body().writeLong(circuit.id), circuit.otherThan(end).address);
        port.send(end.address, PacketType.OPENED, end.token, body);
    }

    private void refuse(Berth caller, long id, Cause cause) {
        closures.increment(cause);
        notifyClosed(caller, id, new Tariff.Stop(cause, caller.key));
    }

    private void close(Circuit circuit, Tariff.Stop stop) {
        open.remove(circuit.id);
        count = open.size();
        closures.increment(stop.cause());
        if (closed.size() == MAX_CLOSED) {
            closed.remove(closed.keySet().iterator().next());
        }
        closed.put(circuit.id, new Closed(circuit, stop));
        if (stop.cause().isLimit()) {
            LOG.info(
                    "closed the circuit from {} to {}: {} of {}",
                    circuit.caller.key,
                    circuit.target.key,
                    Metrics.labelOf(stop.cause()),
                    stop.subject());
        }
        for (Berth end : List.of(circuit.caller, circuit.target)) {
            end.circuits.remove(circuit);
            if (circuit.isOpen) {
                onClosed.accept(end);
            }
            notifyClosed(end, circuit.id, stop);
        }
    }

    private void remind(InetSocketAddress from, long id) {
        if (!reminders.tryTake(1, context.loop().nowNs())) {
            return;
        }
        Closed past = closed.get(id);
        if (past == null) {
            port.send(from, PacketType.RESET, id, Cause.ABSENT.writeTo(Packets.body()));
            return;
        }
        for (Berth end : List.of(past.circuit.caller, past.circuit.target)) {
            if (end.address.equals(from)) {
                notifyClosed(end, id, past.stop);
            }
        }
    }

    private void notifyClosed(Berth end, long id, Tariff.Stop stop) {
        ByteBuf body = stop.cause().writeTo(Packets.body().writeLong(id));
        port.send(
                end.address,
                PacketType.CLOSE,
                end.token,
                body.writeBytes(stop.subject().toBytes()));
    }
}
