package dev.shredmesh.node.hotpath;

import dev.shredmesh.ringcache.AdmissionListener;
import dev.shredmesh.ringcache.CacheImage;
import dev.shredmesh.ringcache.ShredCache;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import org.agrona.concurrent.Agent;
import org.jspecify.annotations.Nullable;

/**
 * Passes the relay from one node to the next. The old one relays while its cache is copied, halts, and gives the last few
 * shreds; only then does the new one read the sockets. What the old one admits after its outlets' readers have stopped
 * is kept for the new one's, so the journal and the plugins miss nothing either. A recap of the shreds
 * before those lets the new stream finish the blocks that are open. One thread at a time uses it.
 */
public final class Baton {
    /** The threads that a node keeps until it has halted. */
    public static final Set<String> HOT_THREADS = Set.of("relay", "receiver");

    private static final int BACKLOG_SHREDS = 100_000;

    /** Of which half are data: four seconds of mainnet. The relay stands still while it copies them. */
    private static final int RECAP_SHREDS = 16_384;

    private static final int SHREDS_PER_PARCEL = 128;
    private static final long WAIT_NS = TimeUnit.SECONDS.toNanos(10);
    private static final long SLOW_READER_WAIT_NS = TimeUnit.MILLISECONDS.toNanos(200);

    private final ShredCache cache;
    private final Relay relay;
    private final Receiver receiver;
    private final RelayAgent.Inlet inlet;
    private final Map<Outlet.Writer, ShredQueue> outlets = new LinkedHashMap<>();
    private final BacklogRecord record = new BacklogRecord();
    private CacheImage image;
    private @Nullable Outlet backlog;
    private boolean packsBacklog;
    private volatile CountDownLatch gate = new CountDownLatch(0);
    private volatile @Nullable FutureTask<?> errand;

    /** A slice of a relay's state, so small that copying it keeps no shred waiting for long. */
    public static final class Parcel {
        private static final int CAPACITY = SHREDS_PER_PARCEL * 1536;

        public final ByteBuffer cache = ByteBuffer.allocate(CAPACITY);
        public final ByteBuffer backlog = ByteBuffer.allocate(CAPACITY);
        public boolean isLast;
    }

    Baton(ShredCache cache, Relay relay, Receiver receiver, RelayAgent.Inlet inlet) {
        this.cache = cache;
        this.relay = relay;
        this.receiver = receiver;
        this.inlet = inlet;
        this.image = new CacheImage(cache);
    }

    /** The old node: relays again if it had halted, and starts the copy from the beginning. */
    public void rewind() {
        image = new CacheImage(cache);
        packsBacklog = false;
        receiver.resume();
    }

    /** The old node: from now on its outlets get nothing. Each successor asks for this, and has no outlets until it has. */
    public void divertOutlets() throws IOException {
        packsBacklog = true;
        if (backlog != null) {
            return;
        }
        Outlet kept = new Outlet(new ShredQueue("backlog", BACKLOG_SHREDS, new Metrics()), Outlet.WHOLE).withRecap();
        Outlet.Writer writer = kept.newWriter();
        onRelayThread(() -> {
            outlets.keySet().forEach(relay::removeListener);
            image.recall(RECAP_SHREDS, writer::onRecap);
            relay.addListener(writer);
        });
        backlog = kept;
    }

    /** Shreds that were forwarded, but that neither node's outlets got. */
    public long backlogDrops() {
        return backlog == null ? 0 : backlog.dropped();
    }

    /** The old node: reads no more, and forwards all that it has read. */
    public void halt() throws IOException {
        receiver.halt();
        for (long startNs = System.nanoTime(); !receiver.isStill(); LockSupport.parkNanos(10_000)) {
            if (System.nanoTime() - startNs > WAIT_NS) {
                throw new IOException("the receiving thread does not halt");
            }
        }
        onRelayThread(() -> {
            while (inlet.poll() + relay.admission.onIdle(System.nanoTime()) > 0) {
                relay.flush();
            }
            relay.flush();
        });
    }

    /** The old node: what is new since the last parcel. */
    public void pack(Parcel parcel) throws IOException {
        onRelayThread(() -> parcel.isLast = image.writeTo(parcel.cache.clear()));
        parcel.backlog.clear();
        Outlet kept = backlog;
        if (kept != null && packsBacklog) {
            // A ring is read only up to its end, so a short read does not mean that it is empty.
            int count = 0;
            while (count < SHREDS_PER_PARCEL
                    && kept.poll(shred -> record.write(shred, kept.isRecap(), parcel.backlog), 1) > 0) {
                count++;
            }
            parcel.isLast &= !kept.hasShreds();
        }
        parcel.cache.flip();
        parcel.backlog.flip();
    }

    /** The new node, before its threads start: they wait for {@link #run}, and until then the caller is the cache's writer. */
    public void hold() {
        gate = new CountDownLatch(1);
        receiver.halt();
    }

    /** The new node, while it is held. */
    public void unpack(Parcel parcel) {
        image.readFrom(parcel.cache);
        while (parcel.backlog.hasRemaining()) {
            AdmittedShred admitted = record.read(parcel.backlog);
            for (Outlet.Writer outlet : outlets.keySet()) {
                if (record.isRecap()) {
                    outlet.onRecap(admitted);
                } else {
                    outlet.onShred(admitted);
                }
            }
        }
        outlets.keySet().forEach(AdmissionListener::flush);
    }

    /** The new node: lets its outlets' readers catch up, since the backlog comes faster than any feed. */
    public void awaitOutlets() {
        long startNs = System.nanoTime();
        while (outlets.values().stream().anyMatch(ShredQueue::isHalfFull)
                && System.nanoTime() - startNs < SLOW_READER_WAIT_NS) {
            LockSupport.parkNanos(1_000_000);
        }
    }

    /** The new node takes the sockets' queues where the old one left them. */
    public void run() {
        receiver.resume();
        gate.countDown();
    }

    void addOutlet(Outlet.Writer writer, ShredQueue queue) {
        outlets.put(writer, queue);
    }

    Agent newGuest() {
        return new Agent() {
            @Override
            public void onStart() {
                try {
                    gate.await();
                } catch (InterruptedException stopping) {
                    Thread.currentThread().interrupt();
                }
            }

            @Override
            public int doWork() {
                FutureTask<?> task = errand;
                if (task != null) {
                    errand = null;
                    task.run();
                }
                return 0;
            }

            @Override
            public String roleName() {
                return "baton";
            }
        };
    }

    private void onRelayThread(Runnable work) throws IOException {
        FutureTask<?> task = new FutureTask<>(work, true);
        errand = task;
        inlet.wakeUp();
        try {
            task.get(WAIT_NS, TimeUnit.NANOSECONDS);
        } catch (ExecutionException | TimeoutException e) {
            task.cancel(false);
            throw new IOException("the relay thread does not answer", e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw (IOException) new InterruptedIOException().initCause(e);
        }
    }
}
