package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.settings.HostPort;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.NanoClock;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Looks up one destination's name again and again, on a thread of its own. A failure keeps the last address. */
final class NameResolver implements Agent {
    private static final long REFRESH_NS = TimeUnit.SECONDS.toNanos(30);
    private static final long RETRY_NS = TimeUnit.SECONDS.toNanos(2);

    private final Logger log = LoggerFactory.getLogger(NameResolver.class);
    private final Destination destination;
    private final Lookup lookup;
    private final NanoClock clock;
    private long dueNs;
    private boolean isFailing;

    @FunctionalInterface
    interface Lookup {
        InetSocketAddress resolve(HostPort name) throws IOException;
    }

    NameResolver(Destination destination, Lookup lookup, NanoClock clock) {
        this.destination = destination;
        this.lookup = lookup;
        this.clock = clock;
        this.dueNs = clock.nanoTime();
    }

    @Override
    public int doWork() {
        if (clock.nanoTime() - dueNs < 0) {
            return 0;
        }
        try {
            destination.routeTo(lookup.resolve(destination.name));
            isFailing = false;
        } catch (IOException e) {
            if (!isFailing) {
                log.warn(
                        "SOF_FORWARD_TO: {} does not resolve, and is tried again: {}",
                        destination.name,
                        e.getMessage());
            }
            isFailing = true;
        }
        dueNs = clock.nanoTime() + (isFailing ? RETRY_NS : REFRESH_NS);
        return 1;
    }

    @Override
    public String roleName() {
        return "resolver";
    }
}
