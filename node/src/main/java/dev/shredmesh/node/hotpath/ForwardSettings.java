package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.Settings;
import java.util.List;
import java.util.Set;

/** Where the relay sends every shred. */
public record ForwardSettings(List<HostPort> destinations) {
    static final int MAX_DESTINATIONS = 256;
    static final Set<String> RELOADABLE = Set.of("SOF_FORWARD_TO");

    static ForwardSettings of(Settings settings) {
        List<HostPort> destinations = settings.list(
                "SOF_FORWARD_TO", "", HostPort::parse, "Destinations that get every shred, as HOST:PORT; at most 256.");
        if (destinations.size() > MAX_DESTINATIONS) {
            throw settings.invalid("SOF_FORWARD_TO", "expected at most " + MAX_DESTINATIONS + " destinations");
        }
        return new ForwardSettings(destinations);
    }
}
