package dev.shredmesh.node.feature.gossip;

import dev.shredmesh.gossip.cluster.GossipSettings;
import dev.shredmesh.node.platform.net.Entrypoints;
import dev.shredmesh.node.platform.net.NetworkSettings;
import dev.shredmesh.node.platform.net.PortRole;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.settings.Values;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.net.IpLiteral;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;

/**
 * The settings of gossip.
 *
 * @param isEnabled there is an entrypoint, or this is the first node of a test cluster
 * @param publicIp empty if an entrypoint is to tell us
 * @param allowsPrivate empty if that is to be judged, as is {@code isDevelopment}
 */
record ClusterSettings(
        boolean isEnabled,
        List<HostPort> entrypoints,
        Optional<Inet4Address> publicIp,
        boolean wantsTurbine,
        boolean showsMeshMark,
        Optional<Boolean> allowsPrivate,
        Optional<Boolean> isDevelopment,
        GossipSettings gossip) {
    static final String ENTRYPOINT = Entrypoints.SETTING;
    static final String PUBLIC_IP = "SOF_PUBLIC_IP";

    static ClusterSettings of(Settings settings, NetworkSettings network) {
        List<HostPort> entrypoints = Entrypoints.of(settings);
        boolean isEnabled = !entrypoints.isEmpty() || network.ports().containsKey(PortRole.GOSSIP);
        if (isEnabled
                && !(network.bindIp() instanceof Inet4Address)
                && !network.bindIp().isAnyLocalAddress()) {
            throw settings.invalid("SOF_BIND_IP", "expected an IPv4 address, as gossip carries no other");
        }
        Optional<Inet4Address> publicIp = settings.optional(
                PUBLIC_IP,
                ClusterSettings::ipv4,
                "The IPv4 address that gossip advertises. Unset, an entrypoint tells us.");
        if (isEnabled && entrypoints.isEmpty() && publicIp.isEmpty()) {
            publicIp = Optional.of(addressOfFirstNode(network));
        }
        return new ClusterSettings(
                isEnabled,
                entrypoints,
                publicIp,
                settings.bool(
                        "SOF_GOSSIP_TVU",
                        true,
                        "Advertise a TVU socket, and so receive Turbine. Needs a leader source."),
                settings.bool(
                        "SOF_GOSSIP_MESH_MARK",
                        true,
                        "Advertise the mesh port, so that other shredmesh nodes find us."),
                Optional.of(network.allowPrivateAddresses())
                        .filter(unused -> settings.isSet("SOF_ALLOW_PRIVATE_ADDRESSES")),
                settings.optional(
                        "SOF_GOSSIP_DEVELOPMENT",
                        Values::bool,
                        "The cluster's type is development, so several nodes on one IP address may get Turbine. Unset, true for a private address and a genesis that is not a public cluster's."),
                bounds(settings, network));
    }

    private static GossipSettings bounds(Settings settings, NetworkSettings network) {
        GossipSettings defaults = GossipSettings.DEFAULT;
        return new GossipSettings(
                network.allowPrivateAddresses(),
                settings.integer(
                        "SOF_GOSSIP_MAX_PEERS", defaults.maxPeers(), 16, 1 << 17, "Nodes in the gossip table."),
                settings.integer(
                        "SOF_GOSSIP_CARGO_PER_SEC",
                        defaults.cargoValuesPerSec(),
                        0,
                        20_000,
                        "Votes, and other values that this node does not read, to verify and pass on each second."),
                settings.bytes(
                        "SOF_GOSSIP_CARGO_BYTES",
                        defaults.cargoBytes(),
                        0,
                        1 << 30,
                        "Bytes of those values that are kept for others' pull requests."));
    }

    /** With no entrypoint, there is nobody to ask. */
    private static Inet4Address addressOfFirstNode(NetworkSettings network) {
        if (network.bindIp() instanceof Inet4Address bound && !bound.isAnyLocalAddress()) {
            return bound;
        }
        if (network.allowPrivateAddresses()) {
            return ipv4("127.0.0.1");
        }
        throw new UserException("SOF_GOSSIP_PORT without " + ENTRYPOINT
                + " makes this the first node of a cluster, which has nobody to ask for its address: set " + PUBLIC_IP);
    }

    private static Inet4Address ipv4(String text) {
        if (IpLiteral.parse(text) instanceof Inet4Address ip
                && Addresses.isUsable(new InetSocketAddress(ip, 1), true)) {
            return ip;
        }
        throw new IllegalArgumentException("expected the IPv4 address at which others reach this host");
    }
}
