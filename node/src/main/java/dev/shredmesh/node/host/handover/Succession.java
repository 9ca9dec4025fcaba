package dev.shredmesh.node.host.handover;

import dev.shredmesh.node.hotpath.Baton;
import dev.shredmesh.node.hotpath.Destinations;
import dev.shredmesh.node.hotpath.HotPath;
import dev.shredmesh.node.platform.net.SocketLoan;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The new node's side of a take-over. A predecessor that dies half-way is no reason to stop: the data directory's lock
 * decides who runs.
 */
public final class Succession {
    /** A feed may outrun the copy, which only a halt can then finish. */
    private static final long CATCH_UP_NS = TimeUnit.SECONDS.toNanos(5);

    private final Logger log = LoggerFactory.getLogger(Succession.class);
    private final Baton.Parcel parcel = new Baton.Parcel();
    private final Predecessor old;
    private final Baton baton;
    private final Destinations destinations;
    private boolean isGone;

    @FunctionalInterface
    private interface Step {
        void take() throws IOException;
    }

    /** Before anything is bound. */
    public Succession(Predecessor old, HotPath hotPath) throws IOException {
        this.old = old;
        this.baton = hotPath.baton();
        this.destinations = hotPath.destinations();
        SocketLoan.inherit(old.sockets());
        baton.hold();
        catchUp();
    }

    /** Once the relay is open, and before the lock is taken and the services open. */
    public void release() {
        attempt(() -> destinations.inherit(old.destinations()));
        attempt(old::release);
    }

    /** While the threads run. The check throws if this node has failed, and the old one then carries on. */
    public void finish(Runnable check) {
        catchUp();
        check.run();
        long haltNs = System.nanoTime();
        boolean hasParcel = attempt(() -> old.halt(parcel));
        while (hasParcel) {
            baton.unpack(parcel);
            hasParcel = !parcel.isLast && attempt(() -> old.pack(parcel));
        }
        baton.run();
        long pauseUs = TimeUnit.NANOSECONDS.toMicros(System.nanoTime() - haltNs);
        if (attempt(old::dismiss)) {
            log.info("Took over the relay, with a pause of {} us", pauseUs);
        }
    }

    /** Takes what the old node has for now. */
    public void catchUp() {
        long startNs = System.nanoTime();
        while (attempt(() -> old.pack(parcel))) {
            baton.unpack(parcel);
            baton.awaitOutlets();
            if (parcel.isLast || System.nanoTime() - startNs > CATCH_UP_NS) {
                return;
            }
        }
    }

    private boolean attempt(Step step) {
        try {
            if (!isGone) {
                step.take();
            }
        } catch (IOException e) {
            isGone = true;
            log.warn("The old node went before it had handed over, so a few shreds may be repeated: {}", e.toString());
        }
        return !isGone;
    }
}
