package dev.shredmesh.node.feature.discovery;

import dev.shredmesh.node.platform.settings.PortRange;
import dev.shredmesh.node.platform.settings.SecretUrl;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.settings.Values;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;

/** The {@code SOF_FORWARD_DISCOVERY_*} settings. */
record DiscoverySettings(SecretUrl url, int port, Duration interval) {
    static final String URL = "SOF_FORWARD_DISCOVERY_URL";

    private static final String PORT = "SOF_FORWARD_DISCOVERY_PORT";
    private static final String INTERVAL = "SOF_FORWARD_DISCOVERY_INTERVAL_MS";

    static final Set<String> NAMES = Set.of(URL, PORT, INTERVAL);

    /** Empty when discovery is off. */
    static Optional<DiscoverySettings> of(Settings settings) {
        Optional<SecretUrl> url = settings.optional(
                URL,
                SecretUrl::parse,
                "Answers with a JSON list of IP addresses, which get every shred too; at most 256.");
        Optional<Integer> port = settings.optional(
                PORT, text -> (int) Values.whole(text, 1, PortRange.MAX_PORT), "The port at which they get them.");
        long intervalMs = settings.longValue(
                INTERVAL, 30_000, 100, 3_600_000, "How often the list is fetched. A failure keeps the last one.");
        if (url.isPresent() && port.isEmpty()) {
            throw settings.invalid(PORT, "expected the port to send to, since " + URL + " lists only addresses");
        }
        if (url.isEmpty() && port.isPresent() && !settings.isSet(URL)) {
            throw settings.invalid(PORT, "expected " + URL + " too");
        }
        return url.map(given -> new DiscoverySettings(given, port.orElseThrow(), Duration.ofMillis(intervalMs)));
    }
}
