package dev.shredmesh.transfer.link.tunnel;

import dev.shredmesh.gossip.mesh.MeshPaths;
import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.Preflight;
import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.transfer.link.pool.Carrier;
import dev.shredmesh.transfer.link.pool.CarrierView;
import dev.shredmesh.transfer.link.pool.PathSettings;
import dev.shredmesh.transfer.link.stack.NoMesh;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Metrics;
import io.netty.buffer.ByteBuf;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** A node's tunnels, with a stand-in for QUIC that names its key, and repeats signals until they are acknowledged. */
final class SimulatedNode implements Surroundings {
    final Identity identity;
    final Metrics metrics = new Metrics();
    final Internet.Socket socket;
    final Tunnels tunnels;
    final Set<Pubkey> added = new HashSet<>();
    final List<User> inbound = new ArrayList<>();
    MeshPaths mesh = new NoMesh();
    boolean isPublic;
    private final Internet net;

    final class User implements TunnelUser {
        private static final int HELLO = 0xC0;
        private static final int SIGNAL = 1;
        private static final int ACK = 2;
        private static final int PAYLOAD = 3;

        final Tunnel tunnel;
        LinkFailure failure;
        boolean isProven;
        long receivedBytes;
        Consumer<Optional<Tunnel>> onReady = found -> {};
        private final Deque<ByteBuf> unacknowledged = new ArrayDeque<>();
        private int sent;
        private int received;

        User(Tunnel tunnel) {
            this.tunnel = tunnel;
        }

        @Override
        public void onPath() {
            if (!isProven && failure == null) {
                hello();
                net.loop.schedule(300_000_000, this::onPath);
            }
        }

        @Override
        public void onDatagram(ByteBuf datagram) {
            switch (datagram.readUnsignedByte()) {
                case HELLO -> onHello(Packets.readKey(datagram));
                case SIGNAL -> {
                    int number = datagram.readInt();
                    if (isProven && number == received) {
                        received++;
                        tunnel.onSignal(datagram);
                    }
                    tunnel.send(Packets.body().writeByte(ACK).writeInt(received));
                }
                case ACK -> {
                    int next = datagram.readInt();
                    unacknowledged.removeIf(signal -> signal.getInt(1) < next);
                }
                default -> receivedBytes += datagram.readableBytes() + 1;
            }
        }

        @Override
        public void signal(ByteBuf message) {
            ByteBuf signal = Packets.body().writeByte(SIGNAL).writeInt(sent++).writeBytes(message);
            unacknowledged.add(signal);
            repeat(signal);
        }

        @Override
        public void onClosed(LinkFailure cause) {
            failure = cause;
            if (!isProven) {
                onReady.accept(Optional.empty());
            }
        }

        void sendKilobytes(int count) {
            for (int i = 0; i < count; i++) {
                tunnel.send(Packets.body().writeByte(PAYLOAD).writeZero(999));
            }
        }

        boolean isDirect() {
            return tunnel.directAddress() != null;
        }

        Pubkey carrier() {
            return tunnel.route.carrier() == null
                    ? null
                    : tunnel.route.carrier().key();
        }

        Preflight preflight(long bytes) {
            List<Preflight> answers = new ArrayList<>();
            tunnel.preflight(bytes, answers::add);
            net.until(() -> !answers.isEmpty(), 20);
            return answers.get(0);
        }

        private void repeat(ByteBuf signal) {
            if (failure == null && unacknowledged.contains(signal)) {
                tunnel.send(signal);
                net.loop.schedule(200_000_000, () -> repeat(signal));
            }
        }

        private void hello() {
            tunnel.send(
                    Packets.body().writeByte(HELLO).writeBytes(key().toBytes()).writeZero(1200));
        }

        private void onHello(Pubkey peer) {
            if (!isProven && tunnel.onProven(peer)) {
                isProven = true;
                onReady.accept(Optional.of(tunnel));
            }
            if (!tunnel.isInitiator()) {
                hello();
            }
        }
    }

    SimulatedNode(Internet net, String ip, Internet.Nat nat) {
        this(net, ip, nat, PathSettings.DEFAULTS, net.identity());
    }

    SimulatedNode(Internet net, String ip, Internet.Nat nat, PathSettings settings, Identity identity) {
        this.net = net;
        this.identity = identity;
        socket = net.socket(ip, 9000, nat);
        tunnels = new Tunnels(net.context(identity, metrics), settings, socket, this, tunnel -> {
            User user = new User(tunnel);
            inbound.add(user);
            return user;
        });
        socket.handler = tunnels;
    }

    Pubkey key() {
        return identity.pubkey();
    }

    InetAddress ip() {
        return socket.address.getAddress();
    }

    SimulatedNode pin(SimulatedCarrier... carriers) {
        for (SimulatedCarrier carrier : carriers) {
            tunnels.pool().pin(carrier.key(), carrier.socket.address);
        }
        return this;
    }

    /** From the carrier itself and from gossip. */
    void hearOf(SimulatedCarrier carrier) {
        tunnels.pool().offer(carrier.advert(), carrier.key(), carrier.socket.address, true);
    }

    void befriend(SimulatedNode other) {
        added.add(other.key());
        other.added.add(key());
    }

    List<Pubkey> reserved() {
        return tunnels.pool().reserved().stream().map(Carrier::key).toList();
    }

    CarrierView view(SimulatedCarrier carrier) {
        return tunnels.pool().all().stream()
                .filter(each -> each.key().equals(carrier.key()))
                .findFirst()
                .orElseThrow()
                .status();
    }

    User dial(Tunnels.Call call) {
        return tunnels.dial(call, User::new);
    }

    /** Through carriers, until it is proven or has failed. */
    User connect(SimulatedNode peer) {
        return settle(dial(new Tunnels.Call(peer.key(), null, !added.contains(peer.key()))));
    }

    User settle(User user) {
        net.until(() -> user.isProven || user.failure != null, 60);
        return user;
    }

    User lastInbound() {
        return inbound.get(inbound.size() - 1);
    }

    @Override
    public boolean isAdded(Pubkey peer) {
        return added.contains(peer);
    }

    @Override
    public String nameOf(Pubkey peer) {
        return "the peer";
    }

    @Override
    public boolean isPublic() {
        return isPublic;
    }

    @Override
    public List<InetSocketAddress> localAddresses() {
        return List.of(socket.nat == Internet.Nat.NONE ? socket.address : new InetSocketAddress("192.168.1.2", 9000));
    }

    @Override
    public MeshPaths mesh() {
        return mesh;
    }

    @Override
    public int meshPort() {
        return 9001;
    }
}
