package dev.shredmesh.node.feature.discovery;

import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.hotpath.Destinations;
import dev.shredmesh.node.platform.net.Waiting;
import dev.shredmesh.node.platform.settings.Settings;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Adds the destinations that {@code SOF_FORWARD_DISCOVERY_URL} lists. A reload may turn it on, off or elsewhere. */
public final class DiscoveryService implements Service {
    private static final Duration FIRST_POLL_WAIT = Duration.ofSeconds(3);

    private final Optional<DiscoverySettings> options;
    private @Nullable DiscoveryAgent agent;

    public DiscoveryService(Settings settings) {
        options = DiscoverySettings.of(settings);
    }

    @Override
    public void open(Host host) {
        Destinations destinations = host.hotPath().destinations();
        if (options.isEmpty()) {
            // The node that this one replaces may have had discovery on.
            destinations.discovered(List.of());
        }
        DiscoveryAgent opened =
                new DiscoveryAgent(options, destinations.discovered(), destinations::discovered, host.metrics());
        agent = opened;
        host.threads().addBlocking(opened, Waiting.by(opened::await));
        host.status().warnings(opened::warnings);
        host.reloads().onEvery(DiscoverySettings.NAMES, next -> {
            Optional<DiscoverySettings> changed = DiscoverySettings.of(next);
            return () -> opened.apply(changed);
        });
    }

    /** A node that takes over should have the present list before it relays. Failing that, it has the old node's. */
    @Override
    @SuppressWarnings("UnusedException") // An interrupt has nothing to tell.
    public void start() throws InterruptedIOException {
        try {
            if (agent != null && options.isPresent()) {
                agent.awaitFirstPoll(FIRST_POLL_WAIT);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }
}
