package dev.shredmesh.node.platform.net;

import dev.shredmesh.node.platform.settings.PortRange;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.settings.Values;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.IpLiteral;
import java.net.InetAddress;
import java.util.EnumMap;
import java.util.Map;
import java.util.Set;

/**
 * What the peer protocols have in common.
 *
 * @param ports those that the operator fixed; 0 is any free port, in the range or not
 * @param allowlist keys that are served first and ungated
 */
public record NetworkSettings(
        InetAddress bindIp,
        PortRange portRange,
        Map<PortRole, Integer> ports,
        boolean allowPrivateAddresses,
        Set<Pubkey> allowlist) {

    public static NetworkSettings of(Settings settings) {
        InetAddress bindIp = settings.value(
                "SOF_BIND_IP",
                "0.0.0.0",
                IpLiteral::parse,
                "The address of the gossip, TVU, repair, mesh and transfer sockets.");
        PortRange range = settings.portRange(
                "SOF_PORT_RANGE",
                "12000-12100",
                "Each of those sockets takes the first free port here, unless its own is set.");
        Map<PortRole, Integer> ports = new EnumMap<>(PortRole.class);
        for (PortRole role : PortRole.values()) {
            settings.optional(role.setting(), text -> (int) Values.whole(text, 0, PortRange.MAX_PORT), role.help)
                    .ifPresent(port -> {
                        if (port != 0 && ports.containsValue(port)) {
                            throw settings.invalid(role.setting(), "expected a port that no other setting names");
                        }
                        ports.put(role, port);
                    });
        }
        return new NetworkSettings(
                bindIp,
                range,
                Map.copyOf(ports),
                settings.bool(
                        "SOF_ALLOW_PRIVATE_ADDRESSES",
                        false,
                        "Accept private and loopback peers: for test clusters and LANs. Unset, gossip accepts them if the entrypoints see us at such an address."),
                Set.copyOf(
                        settings.list("SOF_ALLOWLIST", "", Values::pubkey, "Keys that are served first and ungated.")));
    }
}
