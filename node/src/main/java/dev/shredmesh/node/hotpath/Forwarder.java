package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.net.SendBatch;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.ShredView;
import java.util.List;
import org.HdrHistogram.WriterReaderPhaser;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** Sends every admitted shred to every destination, straight from the cache's memory, in as few GSO messages as it can. */
final class Forwarder {
    static final int CAPACITY = 128;

    private static final long FLUSH_POLL_NS = 100_000;

    private final WriterReaderPhaser sending = new WriterReaderPhaser();
    private final Latency latency;
    private final int[] dataOffsets = new int[CAPACITY];
    private final int[] codeOffsets = new int[CAPACITY];
    private final long[] arrivalsNs = new long[CAPACITY];
    private volatile Destination.Route[] routes = {};
    private DirectBuffer cache = new UnsafeBuffer(0, 0);
    private int dataCount;
    private int codeCount;

    Forwarder(Latency latency) {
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

    /** From any thread. */
    boolean fansOut() {
        return routes.length > 2;
    }

    void flush() {
        if (dataCount + codeCount == 0) {
            return;
        }
        long phase = sending.writerCriticalSectionEnter();
        try {
            for (Destination.Route route : routes) {
                send(route);
            }
        } finally {
            sending.writerCriticalSectionExit(phase);
        }
        long nowNs = System.nanoTime();
        for (int i = 0; i < dataCount + codeCount; i++) {
            latency.record(arrivalsNs[i], nowNs);
        }
        dataCount = 0;
        codeCount = 0;
    }

    /** From any other thread. Once it returns, the relay uses none of the former routes, so their sockets may be closed. */
    void routes(List<Destination.Route> next) {
        sending.readerLock();
        try {
            routes = next.toArray(Destination.Route[]::new);
            sending.flipPhase(FLUSH_POLL_NS);
        } finally {
            sending.readerUnlock();
        }
    }

    /** Data goes first: it is what a consumer waits for. */
    private void send(Destination.Route route) {
        SendBatch batch = route.batch();
        if (batch == null) {
            route.results().onFailed(0, dataCount + codeCount);
            return;
        }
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
