package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.wire.net.IpLiteral;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.agrona.concurrent.NanoClock;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Looks up the destinations' names again and again, each on a thread of its own, so that a name server that hangs holds up
 * no other name. A failure keeps the last address.
 */
final class NameResolver {
    private static final long REFRESH_NS = TimeUnit.SECONDS.toNanos(30);
    private static final long RETRY_NS = TimeUnit.SECONDS.toNanos(2);

    private final Logger log = LoggerFactory.getLogger(NameResolver.class);
    private final Map<HostPort, Name> names = new ConcurrentHashMap<>();
    private final Lookup lookup;
    private final Executor executor;
    private final NanoClock clock;

    @FunctionalInterface
    interface Lookup {
        InetSocketAddress resolve(HostPort name) throws IOException;
    }

    NameResolver(Lookup lookup, Executor executor, NanoClock clock) {
        this.lookup = lookup;
        this.executor = executor;
        this.clock = clock;
    }

    static NameResolver system() {
        return new NameResolver(
                HostPort::resolve,
                task -> Threads.daemons("resolver").newThread(task).start(),
                System::nanoTime);
    }

    /** Starts a lookup if one is due, and completes when none is under way. The callback follows the lookup. */
    CompletableFuture<Void> refresh(HostPort name, Runnable afterLookup) {
        return names.computeIfAbsent(name, Name::new).refresh(afterLookup);
    }

    /** The name's address until a lookup succeeds. */
    void assume(HostPort name, InetSocketAddress address) {
        names.computeIfAbsent(name, Name::new).address.compareAndSet(null, address);
    }

    void forget(HostPort name) {
        names.remove(name);
    }

    /** Never blocks. */
    Optional<InetSocketAddress> addressOf(HostPort name) {
        return name.isLiteral()
                ? Optional.of(new InetSocketAddress(IpLiteral.parse(name.host()), name.port()))
                : Optional.ofNullable(names.get(name)).map(known -> known.address.get());
    }

    private final class Name {
        private final HostPort name;
        private CompletableFuture<Void> pending = CompletableFuture.completedFuture(null);
        private final AtomicReference<@Nullable InetSocketAddress> address = new AtomicReference<>();
        private volatile long dueNs = clock.nanoTime();
        private boolean isFailing;

        Name(HostPort name) {
            this.name = name;
        }

        synchronized CompletableFuture<Void> refresh(Runnable afterLookup) {
            if (pending.isDone() && clock.nanoTime() - dueNs >= 0) {
                pending = CompletableFuture.runAsync(
                        () -> {
                            lookUp();
                            afterLookup.run();
                        },
                        executor);
            }
            return pending;
        }

        private void lookUp() {
            try {
                address.set(lookup.resolve(name));
                isFailing = false;
            } catch (IOException e) {
                if (!isFailing) {
                    log.warn("SOF_FORWARD_TO: {} does not resolve, and is tried again: {}", name, e.getMessage());
                }
                isFailing = true;
            }
            dueNs = clock.nanoTime() + (isFailing ? RETRY_NS : REFRESH_NS);
        }
    }
}
