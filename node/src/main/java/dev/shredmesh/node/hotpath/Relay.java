package dev.shredmesh.node.hotpath;

import dev.shredmesh.ringcache.Admission;
import dev.shredmesh.ringcache.AdmissionListener;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.DropReason;
import dev.shredmesh.wire.shred.ShredView;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.agrona.DirectBuffer;
import org.agrona.collections.ArrayUtil;

/**
 * One shred's whole path, on one thread: the socket's filter, {@link Admission} (check, dedupe, verify, store, rebuild),
 * the operator's destinations, and then whoever else listens. Nothing here blocks or allocates.
 */
final class Relay implements AdmissionListener {
    /** The senders hold views into the cache until they flush. */
    private static final int MAX_UNFLUSHED = Forwarder.CAPACITY;

    final Admission admission;

    private final Forwarder forwarder;
    private final BooleanSupplier isLastOfRead;
    private final Sources sources;
    private final Pulse pulse;
    private final EnumCounters<DropReason> drops;
    private AdmissionListener[] listeners = {};
    private int unflushed;

    Relay(
            Function<AdmissionListener, Admission> admission,
            Forwarder forwarder,
            BooleanSupplier isLastOfRead,
            Sources sources,
            Pulse pulse,
            Metrics metrics) {
        this.forwarder = forwarder;
        this.isLastOfRead = isLastOfRead;
        this.sources = sources;
        this.pulse = pulse;
        this.drops = Admission.dropCounters(metrics);
        this.admission = admission.apply(this);
        this.admission.postponeRecovery();
    }

    void addListener(AdmissionListener listener) {
        listeners = ArrayUtil.add(listeners, listener);
    }

    void removeListener(AdmissionListener listener) {
        listeners = ArrayUtil.remove(listeners, listener);
    }

    void onDatagram(IngressFilter filter, DirectBuffer buffer, int offset, int length, Arrival arrival) {
        int header = filter.headerLength(buffer, offset, length, arrival);
        if (header != IngressFilter.CONSUMED) {
            admission.offer(buffer, offset + header, length - header, arrival);
        }
    }

    @Override
    public void onShred(AdmittedShred admitted) {
        forwarder.add(admitted);
        if (isLastOfRead.getAsBoolean() && !admitted.isRebuilt()) {
            // Nothing is left to send it with, so it need not wait for the book-keeping.
            forwarder.flush();
        }
        for (AdmissionListener listener : listeners) {
            listener.onShred(admitted);
        }
        sources.onFirst(admitted, admission.lastCell());
        pulse.onShred(admitted);
        if (++unflushed == MAX_UNFLUSHED) {
            flush();
        }
    }

    @Override
    public void onDuplicate(ShredView shred, Arrival arrival, int first, long lagNs) {
        for (AdmissionListener listener : listeners) {
            listener.onDuplicate(shred, arrival, first, lagNs);
        }
        sources.onDuplicate(arrival, first, lagNs);
        pulse.onDuplicate(arrival);
    }

    @Override
    public void onDrop(ShredView shred, Arrival arrival, DropReason reason) {
        for (AdmissionListener listener : listeners) {
            listener.onDrop(shred, arrival, reason);
        }
        sources.onDrop(arrival);
        pulse.onDrop(shred, reason);
    }

    /** A feed's sender is outside the allowed blocks. */
    void onRefused(Arrival arrival) {
        drops.increment(DropReason.NOT_ALLOWED);
        sources.onDrop(arrival);
        pulse.onDrop(DropReason.NOT_ALLOWED);
    }

    @Override
    public void flush() {
        unflushed = 0;
        forwarder.flush();
        // Even with no new shred: a duplicate may have given the mesh something to send.
        for (AdmissionListener listener : listeners) {
            listener.flush();
        }
    }
}
