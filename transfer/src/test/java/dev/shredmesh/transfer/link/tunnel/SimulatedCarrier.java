package dev.shredmesh.transfer.link.tunnel;

import dev.shredmesh.gossip.mesh.RelayAdvert;
import dev.shredmesh.transfer.link.circuit.CarrierCaps;
import dev.shredmesh.transfer.link.circuit.CarrierServer;
import dev.shredmesh.transfer.link.grant.Grant;
import dev.shredmesh.transfer.link.grant.Ledger;
import dev.shredmesh.transfer.link.packet.Port;
import dev.shredmesh.transfer.link.role.Reflector;
import dev.shredmesh.transfer.link.stack.CircuitPort;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Metrics;
import java.util.List;

/** A public node's circuit port, and the transfer port that tells clients how their NAT maps. */
final class SimulatedCarrier {
    static final long HOUR_MS = 3_600_000;

    final Identity identity;
    final Internet.Socket socket;
    final Internet.Socket transfer;
    CarrierServer server;
    List<Grant> saved = List.of();
    private final Internet net;
    private final CarrierCaps caps;

    SimulatedCarrier(Internet net, String ip) {
        this(net, ip, CarrierCaps.DEFAULTS);
    }

    SimulatedCarrier(Internet net, String ip, CarrierCaps caps) {
        this.net = net;
        this.caps = caps;
        identity = net.identity();
        socket = net.socket(ip, 7000, Internet.Nat.NONE);
        transfer = net.socket(ip, 7001, Internet.Nat.NONE);
        transfer.handler = new Reflector(net.loop, transfer, null);
        restart();
    }

    /** As after kill -9: only what was saved is left. */
    void restart() {
        CarrierServer[] own = new CarrierServer[1];
        Port port = (to, type, id, body) -> {
            if (own[0].equals(server)) {
                socket.send(to, type, id, body);
            }
        };
        Ledger ledger = new Ledger(saved, grants -> saved = own[0].equals(server) ? grants : saved);
        own[0] = new CarrierServer(
                net.context(identity, new Metrics()), caps, port, ledger, new CarrierServer.Neighbours(7001, 7002));
        server = own[0];
        Reflector reflector =
                new Reflector(net.loop, socket, net.socket(socket.address.getHostString(), 7003, Internet.Nat.NONE));
        socket.handler = new CircuitPort(7000, server, reflector, null);
    }

    Pubkey key() {
        return identity.pubkey();
    }

    RelayAdvert advert() {
        return new RelayAdvert(key(), socket.address, 100, true, 600);
    }

    long used(SimulatedNode node) {
        return server.grants().stream()
                .filter(grant -> grant.peer().equals(node.key()))
                .findFirst()
                .orElseThrow()
                .usedBytes();
    }
}
