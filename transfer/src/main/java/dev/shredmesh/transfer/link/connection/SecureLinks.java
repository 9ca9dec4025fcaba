package dev.shredmesh.transfer.link.connection;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.Links;
import dev.shredmesh.transfer.link.Loop;
import dev.shredmesh.transfer.link.Purpose;
import dev.shredmesh.transfer.link.Stream;
import dev.shredmesh.transfer.link.StreamHandler;
import dev.shredmesh.transfer.link.packet.Cause;
import dev.shredmesh.transfer.link.packet.Context;
import dev.shredmesh.transfer.link.peer.KnownPeer;
import dev.shredmesh.transfer.link.peer.PeerBook;
import dev.shredmesh.transfer.link.pool.PathSettings;
import dev.shredmesh.transfer.link.socket.Interfaces;
import dev.shredmesh.transfer.link.socket.NettyLoop;
import dev.shredmesh.transfer.link.socket.UdpPort;
import dev.shredmesh.transfer.link.tunnel.MeshSeeker;
import dev.shredmesh.transfer.link.tunnel.Surroundings;
import dev.shredmesh.transfer.link.tunnel.Tunnel;
import dev.shredmesh.transfer.link.tunnel.Tunnels;
import dev.shredmesh.wire.key.Pubkey;
import io.netty.handler.codec.quic.Quic;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The real {@link Links}: one connection to each peer in use, over the tunnels of the transfer port. */
public final class SecureLinks implements Links {
    private static final Logger LOG = LoggerFactory.getLogger(SecureLinks.class);

    final NettyLoop loop;
    final Context context;
    final PeerBook peers;
    final Interfaces interfaces;
    final Tunnels tunnels;

    private final UdpPort port;
    private final Resolver resolver;
    private final @Nullable TcpLanes lanes;
    private final Set<Connection> connections = new LinkedHashSet<>();
    private final ArrayDeque<Connection> withUnfinishedReads = new ArrayDeque<>();
    private volatile @Nullable Function<Stream, StreamHandler> acceptor;
    private @Nullable Certificates certificates;
    private @Nullable QuicCodecs codecs;

    /** Looks up a {@code HOST:PORT}, off the loop. */
    @FunctionalInterface
    public interface Resolver {
        CompletableFuture<InetSocketAddress> resolve(String address);
    }

    /**
     * What the links are made of.
     *
     * @param useTcp whether bulk streams on a direct path try TCP
     */
    public record Parts(
            NettyLoop loop,
            UdpPort port,
            PeerBook peers,
            Surroundings surroundings,
            Resolver resolver,
            boolean useTcp) {}

    /** From a thread other than the loop's. No packet is taken before {@link #start}. */
    public SecureLinks(Context context, PathSettings settings, Parts parts) {
        this.context = context;
        this.loop = parts.loop();
        this.peers = parts.peers();
        this.resolver = parts.resolver();
        this.interfaces = new Interfaces(loop);
        this.tunnels = new Tunnels(context, settings, parts.port(), parts.surroundings(), this::newConnection);
        this.port = parts.port();
        port.forbidFragments();
        this.lanes = parts.useTcp() ? new TcpLanes(this) : null;
    }

    /** From a thread other than the loop's. */
    public void start() {
        if (lanes != null) {
            lanes.listen(port.localAddress());
        }
        loop.execute(() -> port.listen(tunnels, this::finishReads));
    }

    /** Loads the libraries and makes the certificate, which takes a second, so that no connection waits for that. Off the loop. */
    public void prepare() {
        try {
            if (Quic.isAvailable()) {
                codecs();
            }
            if (lanes != null) {
                lanes.prepare();
            }
        } catch (RuntimeException | LinkageError e) {
            // Uncaught, it would stop the node, and with it the shred feed.
            LOG.error("secure connections cannot be set up, so transfers will fail", e);
        }
    }

    public Tunnels tunnels() {
        return tunnels;
    }

    @Override
    public Loop loop() {
        return loop;
    }

    @Override
    public void accept(Function<Stream, StreamHandler> acceptor) {
        this.acceptor = acceptor;
    }

    @Override
    public void open(Pubkey peer, Purpose traffic, StreamHandler handler) {
        loop.execute(() -> {
            if (peers.find(peer).isEmpty()) {
                handler.onClosed(new LinkFailure(
                        LinkFailure.Kind.REFUSED, peer + " is not a peer of this node; add it with 'peer add'"));
            } else {
                connect(peer, false, new Connection.Waiter(ready -> open(ready, traffic, handler), handler::onClosed));
            }
        });
    }

    @Override
    public void dialAhead(Pubkey peer) {
        if (peers.find(peer).isPresent()) {
            connect(peer, false, new Connection.Waiter(ready -> {}, failure -> {}));
        }
    }

    /** A {@link MeshSeeker.Connector}. */
    public void connectForMesh(Pubkey peer, boolean isSelfChosen, Consumer<Optional<Tunnel>> answer) {
        connect(
                peer,
                isSelfChosen,
                new Connection.Waiter(
                        ready -> answer.accept(Optional.of(ready.tunnel)), failure -> answer.accept(Optional.empty())));
    }

    /** Ends the connections of a peer that is no longer added. */
    public void disconnect(Pubkey peer) {
        for (Connection connection : List.copyOf(connections)) {
            if (connection.isWith(peer)) {
                connection.tunnel.close(
                        Cause.NOT_ADDED,
                        new LinkFailure(LinkFailure.Kind.REFUSED, peer + " was removed from this node's peers"));
            }
        }
    }

    /** Of several connections to one peer both ends prefer the same: the newest that the lower key dialled. */
    @Nullable
    Connection preferred(Pubkey peer) {
        boolean isLower = context.identity().pubkey().compareTo(peer) < 0;
        Comparator<Connection> merit = Comparator.comparing(Connection::isReady)
                .thenComparing(connection -> connection.tunnel.isInitiator() == isLower);
        return connections.stream()
                .filter(connection -> connection.isWith(peer))
                .reduce((older, newer) -> merit.compare(older, newer) > 0 ? older : newer)
                .orElse(null);
    }

    @Nullable
    Connection withTunnel(long id) {
        return connections.stream()
                .filter(connection -> connection.tunnel.id() == id)
                .findFirst()
                .orElse(null);
    }

    boolean hasDirectTunnelWith(InetAddress ip) {
        return connections.stream()
                .filter(Connection::isReady)
                .map(connection -> connection.tunnel.directAddress())
                .anyMatch(direct -> direct != null && direct.getAddress().equals(ip));
    }

    StreamHandler accept(Stream stream) {
        return requireNonNull(acceptor, "no engine accepts streams").apply(stream);
    }

    void finishReadsLater(Connection connection) {
        withUnfinishedReads.add(connection);
    }

    void remove(Connection connection) {
        connections.remove(connection);
    }

    synchronized Certificates certificates() {
        if (certificates == null) {
            certificates = Certificates.of(context.identity());
        }
        return certificates;
    }

    synchronized QuicCodecs codecs() {
        if (codecs == null) {
            codecs = new QuicCodecs(certificates());
        }
        return codecs;
    }

    private void connect(Pubkey peer, boolean isSelfChosen, Connection.Waiter waiter) {
        Connection existing = preferred(peer);
        if (existing != null) {
            existing.whenReady(waiter);
            return;
        }
        if (!Quic.isAvailable()) {
            waiter.onFailure()
                    .accept(new LinkFailure(
                            LinkFailure.Kind.REFUSED,
                            "the QUIC library does not load on this host: " + Quic.unavailabilityCause()));
            return;
        }
        // Now, so that the first load does not count against the timeouts of the dial.
        codecs();
        resolve(peer, address -> {
            Connection connection = preferred(peer);
            if (connection == null
                    && address == null
                    && tunnels.pool().rank(peer, isSelfChosen).isEmpty()
                    && addressOf(peer) != null) {
                waiter.onFailure()
                        .accept(new LinkFailure(
                                LinkFailure.Kind.UNREACHABLE,
                                "cannot look up %s, the address of %s; check it with 'peer list'"
                                        .formatted(addressOf(peer), peers.nameOf(peer))));
                return;
            }
            if (connection == null) {
                connection = tunnels.dial(new Tunnels.Call(peer, address, isSelfChosen), this::newConnection);
            }
            connection.whenReady(waiter);
        });
    }

    /** Only an address that the operator gave is known to take connections from outside, as TCP needs. */
    private void open(Connection connection, Purpose traffic, StreamHandler handler) {
        if (traffic == Purpose.CONTROL) {
            connection.openQuic(FramedStream.FILES, handler);
            return;
        }
        connection.tunnel.whenSettled(() -> {
            InetSocketAddress direct = connection.tunnel.directAddress();
            if (lanes != null && direct != null && !connection.isTcpBlocked && addressOf(connection.peer()) != null) {
                lanes.open(connection, direct, handler);
            } else {
                connection.openQuic(FramedStream.FILES, handler);
            }
        });
    }

    private void resolve(Pubkey peer, Consumer<@Nullable InetSocketAddress> answer) {
        String address = addressOf(peer);
        if (address == null) {
            answer.accept(null);
        } else {
            var unused = resolver.resolve(address)
                    .whenComplete((resolved, failure) -> loop.execute(() -> answer.accept(resolved)));
        }
    }

    private @Nullable String addressOf(Pubkey peer) {
        return peers.find(peer).map(KnownPeer::address).orElse(null);
    }

    private Connection newConnection(Tunnel tunnel) {
        Connection connection = new Connection(this, tunnel);
        connections.add(connection);
        return connection;
    }

    private void finishReads() {
        while (!withUnfinishedReads.isEmpty()) {
            withUnfinishedReads.remove().finishReads();
        }
    }
}
