package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.net.SendBatch;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.ShredView;
import java.util.List;
import org.agrona.CloseHelper;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** Sends every admitted shred to every destination, straight from the cache's memory, in as few GSO messages as it can. */
final class Forwarder implements AutoCloseable {
    static final int CAPACITY = 128;

    private final Destination[] destinations;
    private final Latency latency;
    private final int[] dataOffsets = new int[CAPACITY];
    private final int[] codeOffsets = new int[CAPACITY];
    private final long[] arrivalsNs = new long[CAPACITY];
    private DirectBuffer cache = new UnsafeBuffer(0, 0);
    private int dataCount;
    private int codeCount;

    Forwarder(List<Destination> destinations, Latency latency) {
        this.destinations = destinations.toArray(Destination[]::new);
        this.latency = latency;
    }

    /** At most {@link #CAPACITY} between flushes. */
    void add(AdmittedShred admitted) {
        ShredView shred = admitted.shred();
        cache = shred.buffer();
        arrivalsNs[dataCount + codeCount] = admitted.arrival().timeNs();
        if (shred.isData()) {
            dataOffsets[dataCount++] = shred.offset();
        } else {
            codeOffsets[codeCount++] = shred.offset();
        }
    }

    void flush() {
        for (Destination destination : destinations) {
            send(destination);
        }
        long nowNs = System.nanoTime();
        for (int i = 0; i < dataCount + codeCount; i++) {
            latency.record(arrivalsNs[i], nowNs);
        }
        dataCount = 0;
        codeCount = 0;
    }

    List<Destination> destinations() {
        return List.of(destinations);
    }

    @Override
    public void close() {
        CloseHelper.quietCloseAll(destinations);
    }

    /** Data goes first: it is what a consumer waits for. */
    private void send(Destination destination) {
        Destination.Route route = destination.route();
        if (route == null) {
            destination.onFailed(0, dataCount + codeCount);
            return;
        }
        SendBatch batch = route.batch();
        batch.to(route.endpoint(), 0);
        for (int i = 0; i < dataCount; i++) {
            batch.add(cache, dataOffsets[i], ShredView.DATA_LENGTH);
        }
        for (int i = 0; i < codeCount; i++) {
            batch.add(cache, codeOffsets[i], ShredView.CODE_LENGTH);
        }
        batch.flush();
    }
}
