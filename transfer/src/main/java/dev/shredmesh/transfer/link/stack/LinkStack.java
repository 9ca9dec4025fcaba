package dev.shredmesh.transfer.link.stack;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.gossip.mesh.MeshPaths;
import dev.shredmesh.transfer.link.Links;
import dev.shredmesh.transfer.link.circuit.CarrierServer;
import dev.shredmesh.transfer.link.connection.SecureLinks;
import dev.shredmesh.transfer.link.grant.Grant;
import dev.shredmesh.transfer.link.grant.Ledger;
import dev.shredmesh.transfer.link.packet.Context;
import dev.shredmesh.transfer.link.peer.PeerBook;
import dev.shredmesh.transfer.link.pool.Carrier;
import dev.shredmesh.transfer.link.pool.CarrierView;
import dev.shredmesh.transfer.link.role.Reflector;
import dev.shredmesh.transfer.link.role.Role;
import dev.shredmesh.transfer.link.role.RoleCheck;
import dev.shredmesh.transfer.link.socket.Interfaces;
import dev.shredmesh.transfer.link.socket.NettyLoop;
import dev.shredmesh.transfer.link.socket.UdpPort;
import dev.shredmesh.transfer.link.tunnel.MeshSeeker;
import dev.shredmesh.transfer.link.tunnel.Surroundings;
import dev.shredmesh.transfer.link.tunnel.Tunnel;
import dev.shredmesh.transfer.link.tunnel.Tunnels;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.metric.Metrics;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.SecureRandom;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One node's links, on real sockets. Its methods are for threads other than the loop's. */
public final class LinkStack implements AutoCloseable {
    private final NettyLoop loop;
    private final Parts parts;
    private final SecureLinks links;
    private final @Nullable CircuitPort circuit;
    private final Adverts adverts;

    /**
     * What the node brings.
     *
     * @param circuit null for a private node
     * @param grants as they were last saved
     * @param isInGossip whether gossip shows the mark for a key at an address
     */
    public record Parts(
            UdpPort transfer,
            @Nullable UdpPort circuit,
            PeerBook peers,
            List<Grant> grants,
            Consumer<List<Grant>> grantStore,
            SecureLinks.Resolver resolver,
            MeshPaths mesh,
            int meshPort,
            BiPredicate<Pubkey, InetAddress> isInGossip) {}

    /** A moment's view, for {@code status}. */
    public record Snapshot(
            boolean isPublic,
            boolean isBehindSymmetricNat,
            CarrierServer.@Nullable Status served,
            List<CarrierView> carriers,
            List<Tunnel.Status> tunnels) {}

    /** The loop becomes the stack's, and closes with it. */
    public LinkStack(NettyLoop loop, Signer identity, Metrics metrics, LinkSettings settings, Parts parts)
            throws IOException {
        this.loop = loop;
        this.parts = parts;
        Context context = new Context(
                identity,
                Ed25519.fastest().newVerifier(),
                loop,
                new SecureRandom(),
                System::currentTimeMillis,
                metrics);
        circuit = parts.circuit() == null ? null : openCircuit(context, settings, parts, parts.circuit());
        links = new SecureLinks(
                context,
                settings.paths(),
                new SecureLinks.Parts(
                        loop, parts.transfer(), parts.peers(), new Node(), parts.resolver(), settings.useTcp()));
        adverts = new Adverts(
                identity.pubkey(),
                links.tunnels().pool(),
                circuit,
                settings.paths().allowPrivate(),
                parts.isInGossip());
        metrics.gauge(
                "sof_role_public",
                "1 if this node is public, by setting or by dial-back checks",
                () -> isPublic() ? 1 : 0);
    }

    public Links links() {
        return links;
    }

    public void start() {
        links.start();
        if (circuit != null) {
            loop.execute(() -> requireNonNull(parts.circuit()).listen(circuit, () -> {}));
        }
        MeshSeeker seeker = new MeshSeeker(links.tunnels(), links::connectForMesh);
        parts.mesh().onUnreachable((peer, isFixed) -> loop.execute(() -> seeker.onUnreachable(peer, !isFixed)));
        parts.mesh()
                .onAdvert((teller, address, advert) -> loop.execute(() -> adverts.onAdvert(teller, address, advert)));
        advertise();
    }

    /** See {@link SecureLinks#prepare}. */
    public void prepare() {
        links.prepare();
    }

    /** Brings what mesh peers are told up to date. Call it every few seconds. */
    public void advertise() {
        loop.execute(() -> parts.mesh().advertise(adverts.current()));
    }

    /** A carrier that the operator configured, or its new address. */
    public void pinCarrier(Pubkey key, InetSocketAddress address) {
        loop.execute(() -> {
            links.tunnels().pool().pin(key, address);
            if (circuit != null) {
                circuit.offerChecker(address, true);
            }
        });
    }

    public void disconnect(Pubkey peer) {
        loop.execute(() -> links.disconnect(peer));
    }

    public boolean hasCarrier() {
        return circuit != null;
    }

    /** Runs the task on the loop and waits. What it throws is thrown here. */
    public <T> T withCarrier(Function<CarrierServer, T> task) {
        return loop.call(() -> task.apply(requireNonNull(circuit).carrier()));
    }

    public CompletableFuture<Snapshot> snapshot() {
        Tunnels tunnels = links.tunnels();
        return CompletableFuture.supplyAsync(
                () -> new Snapshot(
                        isPublic(),
                        tunnels.isBehindSymmetricNat(),
                        circuit == null ? null : circuit.carrier().status(),
                        tunnels.pool().all().stream().map(Carrier::status).toList(),
                        tunnels.status()),
                loop);
    }

    /** Says goodbye to peers and carriers, so that they need not wait for a timeout. */
    @Override
    public void close() {
        loop.execute(() -> {
            links.tunnels().close();
            parts.transfer().flush();
            if (circuit != null) {
                circuit.carrier().close();
                requireNonNull(parts.circuit()).flush();
            }
        });
        loop.close();
    }

    private boolean isPublic() {
        return circuit != null && circuit.isPublic();
    }

    private CircuitPort openCircuit(Context context, LinkSettings settings, Parts parts, UdpPort port)
            throws IOException {
        InetSocketAddress address = port.localAddress();
        UdpPort dialBacks = new UdpPort(loop, new InetSocketAddress(address.getAddress(), 0), context.metrics());
        CarrierServer carrier = new CarrierServer(
                context,
                settings.carrier(),
                port,
                new Ledger(parts.grants(), parts.grantStore()),
                new CarrierServer.Neighbours(parts.transfer().localAddress().getPort(), parts.meshPort()));
        RoleCheck check = settings.role() == Role.PUBLIC
                ? null
                : new RoleCheck(
                        context,
                        port,
                        address.getPort(),
                        settings.roleCheckInterval(),
                        settings.paths().allowPrivate());
        return new CircuitPort(address.getPort(), carrier, new Reflector(loop, port, dialBacks), check);
    }

    private final class Node implements Surroundings {
        private final Interfaces interfaces = new Interfaces(loop);

        @Override
        public boolean isAdded(Pubkey peer) {
            return parts.peers().find(peer).isPresent();
        }

        @Override
        public String nameOf(Pubkey peer) {
            return parts.peers().nameOf(peer);
        }

        @Override
        public boolean isPublic() {
            return LinkStack.this.isPublic();
        }

        @Override
        public List<InetSocketAddress> localAddresses() {
            return interfaces.expand(parts.transfer().localAddress());
        }

        @Override
        public MeshPaths mesh() {
            return parts.mesh();
        }

        @Override
        public int meshPort() {
            return parts.meshPort();
        }
    }
}
