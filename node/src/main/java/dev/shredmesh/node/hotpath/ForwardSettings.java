package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.net.Devices;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.Settings;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Where the relay sends every shred.
 *
 * @param multicastDevice empty leaves the choice to the routing table
 */
public record ForwardSettings(List<HostPort> destinations, int multicastTtl, Optional<String> multicastDevice) {
    public static final int MAX_DESTINATIONS = 256;

    static final ForwardSettings NOWHERE = new ForwardSettings(List.of(), 1, Optional.empty());
    static final Set<String> RELOADABLE =
            Set.of("SOF_FORWARD_TO", "SOF_FORWARD_MULTICAST_TTL", "SOF_FORWARD_MULTICAST_INTERFACE");

    static ForwardSettings of(Settings settings) {
        List<HostPort> destinations = settings.list(
                "SOF_FORWARD_TO", "", HostPort::parse, "Destinations that get every shred, as HOST:PORT; at most 256.");
        if (destinations.size() > MAX_DESTINATIONS) {
            throw settings.invalid("SOF_FORWARD_TO", "expected at most " + MAX_DESTINATIONS + " destinations");
        }
        return new ForwardSettings(
                destinations,
                settings.integer(
                        "SOF_FORWARD_MULTICAST_TTL",
                        NOWHERE.multicastTtl,
                        0,
                        255,
                        "The TTL of shreds sent to a multicast group: 1 stays on the link."),
                settings.optional(
                        "SOF_FORWARD_MULTICAST_INTERFACE",
                        Devices::parseName,
                        "The interface by which they leave; it may come and go. Unset, the routing table's."));
    }
}
