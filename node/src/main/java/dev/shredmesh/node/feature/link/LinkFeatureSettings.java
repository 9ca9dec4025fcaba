package dev.shredmesh.node.feature.link;

import dev.shredmesh.node.platform.net.NetworkSettings;
import dev.shredmesh.node.platform.settings.PeerAddress;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.transfer.link.circuit.CarrierCaps;
import dev.shredmesh.transfer.link.pool.PathSettings;
import dev.shredmesh.transfer.link.role.Role;
import dev.shredmesh.transfer.link.stack.LinkSettings;
import java.time.Duration;
import java.util.List;

/** The settings of connections, carriers and the role. */
record LinkFeatureSettings(LinkSettings links, List<PeerAddress> carriers) {
    static final String CARRIERS = "SOF_CIRCUIT_RELAYS";

    static LinkFeatureSettings of(Settings settings, NetworkSettings network) {
        Role role = settings.choice(
                "SOF_ROLE",
                Role.AUTO,
                "public runs a relay and advertises it; private runs none; auto runs one, and advertises it once dial-backs reach it.");
        Duration interval = atLeast(
                settings,
                "SOF_ROLE_CHECK_INTERVAL",
                "10s",
                "Between dial-back checks while the role is in doubt. Four in a row decide.");
        List<PeerAddress> carriers = settings.list(
                CARRIERS,
                "",
                PeerAddress::parse,
                "Relays to stay reserved at, as PUBKEY@HOST:PORT of their circuit port.");
        if (carriers.stream().map(PeerAddress::pubkey).distinct().count() < carriers.size()) {
            throw settings.invalid(CARRIERS, "expected each key once");
        }
        boolean useTcp = settings.bool(
                "SOF_TRANSFER_TCP", true, "Send bulk data on direct paths by TLS over TCP, which is faster than QUIC.");
        return new LinkFeatureSettings(
                new LinkSettings(role, interval, paths(settings, network), carrier(settings), useTcp), carriers);
    }

    private static PathSettings paths(Settings settings, NetworkSettings network) {
        PathSettings usual = PathSettings.DEFAULTS;
        return new PathSettings(
                settings.integer(
                        "SOF_CIRCUIT_MAX_RELAYS",
                        usual.maxCarriers(),
                        0,
                        16,
                        "The node picks relays by itself until it is reserved at this many."),
                settings.integer(
                        "SOF_CIRCUIT_MAX_PEERS_PER_RELAY",
                        usual.maxPeersPerCarrier(),
                        1,
                        16,
                        "Peers that the operator did not name, on one relay at a time."),
                settings.integer(
                        "SOF_CIRCUIT_MIN_SOURCES",
                        usual.minSources(),
                        1,
                        8,
                        "Sources that must name a relay that is not configured: gossip, and each network of mesh peers."),
                settings.integer(
                        "SOF_INBOUND_CAP_PRIVATE",
                        usual.inboundCapPrivate(),
                        0,
                        256,
                        "Peers that may have dialled a node that is not public."),
                network.allowPrivateAddresses(),
                settings.bool(
                        "SOF_HOLE_PUNCH",
                        usual.punchHoles(),
                        "Try to turn each relayed connection into a direct one."));
    }

    private static CarrierCaps carrier(Settings settings) {
        CarrierCaps usual = CarrierCaps.DEFAULTS;
        return new CarrierCaps(
                settings.integer(
                        "SOF_CIRCUIT_MAX_RESERVATIONS",
                        usual.maxReservations(),
                        2,
                        4096,
                        "Reservations on this node's relay."),
                settings.integer(
                        "SOF_CIRCUIT_MAX_RESERVATIONS_PER_IP",
                        usual.maxReservationsPerIp(),
                        1,
                        4096,
                        "Of those, from one IPv4 address or IPv6 /64."),
                settings.integer(
                        "SOF_CIRCUIT_MAX_CIRCUITS_PER_PEER",
                        usual.maxCircuitsPerPeer(),
                        1,
                        256,
                        "Circuits of one reservation on this node's relay."),
                atLeast(
                        settings,
                        "SOF_CIRCUIT_MAX_DURATION",
                        usual.circuitTime().toHours() + "h",
                        "How long one circuit on this node's relay may last."));
    }

    private static Duration atLeast(Settings settings, String name, String byDefault, String help) {
        Duration time = settings.duration(name, byDefault, help);
        if (time.toMillis() < 100) {
            throw settings.invalid(name, "expected at least 100ms");
        }
        return time;
    }
}
