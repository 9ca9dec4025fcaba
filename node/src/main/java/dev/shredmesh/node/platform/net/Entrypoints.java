package dev.shredmesh.node.platform.net;

import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.Settings;
import java.util.List;

/** The setting that names a cluster. Gossip joins through it, and the default feed keeps out of its way. */
public final class Entrypoints {
    public static final String SETTING = "SOF_GOSSIP_ENTRYPOINT";

    private static final int MAX = 32;

    private Entrypoints() {}

    public static List<HostPort> of(Settings settings) {
        List<HostPort> entrypoints = settings.list(
                SETTING,
                "",
                Entrypoints::parse,
                "Gossip addresses of the cluster to join, as HOST:PORT; at most 32, of which one must be up.");
        if (entrypoints.size() > MAX) {
            throw settings.invalid(SETTING, "expected at most " + MAX + " entrypoints");
        }
        return entrypoints;
    }

    /** Whether one is a validator on this host at its usual ports, of which 8001 is one, even if it has not started. */
    public static boolean hasLocalValidator(Settings settings) {
        return of(settings).stream()
                .anyMatch(address -> address.toString().matches("(localhost|127(\\.\\d+){3}):800[01]"));
    }

    private static HostPort parse(String text) {
        HostPort address = HostPort.parse(text);
        if (address.host().contains(":")) {
            throw new IllegalArgumentException("expected a name or an IPv4 address, as gossip carries no other");
        }
        return address;
    }
}
