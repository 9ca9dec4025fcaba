package dev.shredmesh.bench.fuzz;

import dev.shredmesh.gossip.mesh.MeshPaths;
import dev.shredmesh.gossip.mesh.RelayAdvert;
import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.circuit.CarrierCaps;
import dev.shredmesh.transfer.link.circuit.CarrierServer;
import dev.shredmesh.transfer.link.grant.Ledger;
import dev.shredmesh.transfer.link.packet.Context;
import dev.shredmesh.transfer.link.packet.PacketHandler;
import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.transfer.link.packet.Port;
import dev.shredmesh.transfer.link.pool.PathSettings;
import dev.shredmesh.transfer.link.role.Reflector;
import dev.shredmesh.transfer.link.role.RoleCheck;
import dev.shredmesh.transfer.link.stack.CircuitPort;
import dev.shredmesh.transfer.link.tunnel.Surroundings;
import dev.shredmesh.transfer.link.tunnel.Tunnel;
import dev.shredmesh.transfer.link.tunnel.TunnelUser;
import dev.shredmesh.transfer.link.tunnel.Tunnels;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.DatagramSink;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import org.agrona.concurrent.UnsafeBuffer;

/** Two nodes reserve at a carrier, open a circuit and punch a hole, while their packets and signals are tampered with. */
final class CarrierTarget implements FuzzTarget {
    private static final InetSocketAddress CARRIER = SimulatedNetwork.address(3, 8000);
    private static final long SIGNAL_DELAY_NS = 5_000_000;
    private static final int FIRST_DATAGRAM_BYTES = 1200;

    @Override
    public List<byte[]> seeds() {
        return Tampering.NONE;
    }

    @Override
    public boolean run(byte[] input) {
        World world = new World(new SimulatedNetwork(1), new Tampering(input));
        Context context = world.context(3);
        CarrierServer carrier = new CarrierServer(
                context,
                CarrierCaps.DEFAULTS,
                world.port(CARRIER),
                new Ledger(List.of(), grants -> {}),
                new CarrierServer.Neighbours(8001, 8002));
        RoleCheck role = new RoleCheck(context, world.port(CARRIER), CARRIER.getPort(), Duration.ofSeconds(5), false);
        role.offerChecker(SimulatedNetwork.address(1, 8000), true);
        world.listen(
                CARRIER,
                new CircuitPort(
                        CARRIER.getPort(), carrier, new Reflector(context.loop(), world.port(CARRIER), null), role));
        Peer caller = new Peer(world, 1);
        Peer target = new Peer(world, 2);
        caller.other = target;
        target.other = caller;
        carrier.grant(caller.key, 1 << 20, 60_000);
        carrier.grant(target.key, 1 << 20, 60_000);
        world.network.run(Duration.ofSeconds(1));
        caller.tunnels.dial(new Tunnels.Call(target.key, null, false), caller::use);
        caller.tunnel.punchMesh(isOpen -> {});
        world.network.run(Duration.ofSeconds(30));
        boolean isPunched = caller.tunnels.status().stream().anyMatch(tunnel -> !tunnel.isRelayed());
        caller.tunnels.close();
        carrier.close();
        world.network.run(Duration.ofSeconds(1));
        return isPunched;
    }

    private record World(SimulatedNetwork network, Tampering tampering) {
        Context context(int host) {
            return new Context(
                    TestKeys.cheapSigner(host),
                    Tampering.ANY_SIGNATURE,
                    new NetworkLoop(network),
                    network.random().split(),
                    network::time,
                    new Metrics());
        }

        Port port(InetSocketAddress address) {
            DatagramSink sink = tampering.of(network.sink(address));
            return (to, type, id, body) -> {
                byte[] packet = ByteBufUtil.getBytes(Packets.write(Unpooled.buffer(), type, id, body));
                sink.send(to, new UnsafeBuffer(packet), 0, packet.length);
            };
        }

        void listen(InetSocketAddress address, PacketHandler handler) {
            network.attach(
                    address,
                    (from, buffer, offset, length) -> Packets.dispatch(
                            from, Unpooled.wrappedBuffer(buffer.byteArray(), offset, length), handler));
        }
    }

    private record OpenMesh(InetSocketAddress address) implements MeshPaths {
        @Override
        public void advertise(List<RelayAdvert> adverts) {}

        @Override
        public void onAdvert(AdvertListener listener) {}

        @Override
        public void onUnreachable(BiConsumer<Pubkey, Boolean> listener) {}

        @Override
        public CompletableFuture<InetSocketAddress> observe(InetSocketAddress meshAddress) {
            return CompletableFuture.completedFuture(address);
        }

        @Override
        public CompletableFuture<Boolean> punch(Pubkey peer, InetSocketAddress at) {
            return CompletableFuture.completedFuture(true);
        }

        @Override
        public void prime(InetSocketAddress address, int hops) {}

        @Override
        public boolean isUpstream(Pubkey peer) {
            return false;
        }
    }

    /** In place of QUIC: a datagram each way proves the keys, and signals go straight to the other end. */
    private static final class Peer implements Surroundings, TunnelUser {
        final Pubkey key;
        final Tunnels tunnels;
        private final World world;
        private final InetSocketAddress address;
        private Peer other;
        private Tunnel tunnel;
        private boolean isProven;

        Peer(World world, int host) {
            this.world = world;
            Context context = world.context(host);
            key = context.identity().pubkey();
            address = SimulatedNetwork.address(host, 8000);
            tunnels = new Tunnels(context, PathSettings.DEFAULTS, world.port(address), this, this::use);
            world.listen(address, tunnels);
            tunnels.pool().pin(TestKeys.cheapSigner(3).pubkey(), CARRIER);
        }

        TunnelUser use(Tunnel opened) {
            tunnel = opened;
            isProven = false;
            return this;
        }

        @Override
        public void onPath() {
            tunnel.send(Unpooled.buffer().writeByte(0xC0).writeZero(FIRST_DATAGRAM_BYTES - 1));
        }

        @Override
        public void onDatagram(ByteBuf datagram) {
            if (tunnel != null && !isProven) {
                isProven = true;
                if (tunnel.onProven(other.key) && !tunnel.isInitiator()) {
                    onPath();
                }
            }
        }

        @Override
        public void signal(ByteBuf message) {
            for (byte[] bytes : world.tampering.apply(ByteBufUtil.getBytes(message))) {
                world.network.after(SIGNAL_DELAY_NS, () -> {
                    if (other.isProven && bytes.length > 0) {
                        other.tunnel.onSignal(Unpooled.wrappedBuffer(bytes));
                    }
                });
            }
        }

        @Override
        public void onClosed(LinkFailure cause) {
            tunnel = null;
            isProven = false;
        }

        @Override
        public boolean isAdded(Pubkey peer) {
            return peer.equals(other.key);
        }

        @Override
        public String nameOf(Pubkey peer) {
            return "peer";
        }

        @Override
        public boolean isPublic() {
            return false;
        }

        @Override
        public List<InetSocketAddress> localAddresses() {
            return List.of(address);
        }

        @Override
        public MeshPaths mesh() {
            return new OpenMesh(new InetSocketAddress(address.getAddress(), meshPort()));
        }

        @Override
        public int meshPort() {
            return 8002;
        }
    }
}
