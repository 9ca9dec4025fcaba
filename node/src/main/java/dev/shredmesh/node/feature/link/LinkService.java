package dev.shredmesh.node.feature.link;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.node.feature.gossip.GossipService;
import dev.shredmesh.node.feature.mesh.MeshService;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.NamedPeers;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.platform.net.NetworkSettings;
import dev.shredmesh.node.platform.net.PortRole;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.PeerAddress;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.transfer.link.Links;
import dev.shredmesh.transfer.link.grant.Grant;
import dev.shredmesh.transfer.link.grant.GrantFile;
import dev.shredmesh.transfer.link.peer.KnownPeer;
import dev.shredmesh.transfer.link.peer.PeerBook;
import dev.shredmesh.transfer.link.role.Role;
import dev.shredmesh.transfer.link.socket.NettyLoop;
import dev.shredmesh.transfer.link.socket.UdpPort;
import dev.shredmesh.transfer.link.stack.LinkStack;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;

/** Connections to peers, the carrier, and the way through NAT. */
public final class LinkService implements Service {
    public static final String RELOAD_PEERS = "peers.reload";

    private static final int ADVERTISE_EVERY_SECONDS = 3;

    private final LinkFeatureSettings options;
    private final GossipService cluster;
    private final MeshService mesh;
    private @Nullable NettyLoop loop;
    private @Nullable LinkStack stack;
    private @Nullable PeerBook peers;
    private @Nullable GrantFile grants;
    private @Nullable NamedPeers carriers;
    private Map<PeerAddress, InetSocketAddress> pinned = Map.of();
    private @Nullable Pubkey self;
    private volatile boolean isStarted;
    private boolean isPrepared;
    private long seconds;

    public LinkService(Settings settings, NetworkSettings network, GossipService cluster, MeshService mesh) {
        this.options = LinkFeatureSettings.of(settings, network);
        this.cluster = cluster;
        this.mesh = mesh;
    }

    /** Once open. */
    public Links links() {
        return requireNonNull(stack, "the links are not open").links();
    }

    /** Once open. */
    public PeerBook peers() {
        return requireNonNull(peers, "the links are not open");
    }

    public static PeerBook loadPeers(Path dataDirectory) {
        PeerBook book = new PeerBook(dataDirectory);
        try {
            book.reload();
            return book;
        } catch (IOException e) {
            throw UserException.of(book.file(), e);
        }
    }

    @Override
    public void checkState(Path dataDir) {
        loadPeers(dataDir);
        if (options.links().role() != Role.PRIVATE) {
            load(new GrantFile(dataDir, Runnable::run));
        }
    }

    @Override
    public void open(Host host) throws IOException {
        self = host.identity().pubkey();
        peers = loadPeers(host.dataDir());
        GrantFile file = new GrantFile(host.dataDir(), onDemand("grant-writer", 1, 1));
        grants = file;
        boolean hasCarrier = options.links().role() != Role.PRIVATE;
        List<Grant> saved = hasCarrier ? load(file) : List.of();
        NettyLoop opened = new NettyLoop();
        loop = opened;
        Executor lookups = onDemand("peer-lookup", 4, PeerBook.MAX_PEERS);
        LinkStack.Parts parts = new LinkStack.Parts(
                bind(host, opened, PortRole.TRANSFER),
                hasCarrier ? bind(host, opened, PortRole.CIRCUIT) : null,
                peers(),
                saved,
                file::saveLater,
                address -> CompletableFuture.supplyAsync(() -> resolve(address), lookups),
                mesh.paths(),
                mesh.port(),
                this::isInGossip);
        LinkStack made = new LinkStack(opened, host.identity(), host.metrics(), options.links(), parts);
        stack = made;
        carriers = NamedPeers.open(LinkFeatureSettings.CARRIERS, options.carriers(), host);
        host.threads().everySecond(this::keepUp);
        host.threads().watch("transfer", opened);
        host.control().command(RELOAD_PEERS, (arguments, progress) -> reloadPeers(made));
        new GrantDesk(made, file, peers()).serve(host.control());
        LinkReport report = new LinkReport(made, options.links().role(), peers());
        host.status().section("links", report::read);
        host.status().warnings(report::warnings);
    }

    @Override
    public void start() {
        requireNonNull(stack).start();
        pinCarriers();
        prepareIfUseful();
        isStarted = true;
    }

    @Override
    public void close() {
        CloseHelper.quietCloseAll(stack, loop);
        if (grants != null) {
            grants.trySave();
        }
    }

    private void keepUp() {
        if (isStarted) {
            pinCarriers();
            if (++seconds % ADVERTISE_EVERY_SECONDS == 0) {
                requireNonNull(stack).advertise();
            }
        }
    }

    /** A fleet may share one env file, in which a carrier finds itself. */
    private void pinCarriers() {
        Map<PeerAddress, InetSocketAddress> resolved = requireNonNull(carriers).addresses();
        resolved.forEach((carrier, address) -> {
            if (!address.equals(pinned.get(carrier)) && !carrier.pubkey().equals(self)) {
                requireNonNull(stack).pinCarrier(carrier.pubkey(), address);
            }
        });
        pinned = resolved;
    }

    private synchronized Object reloadPeers(LinkStack links) throws IOException {
        List<KnownPeer> before = peers().all();
        peers().reload();
        before.stream()
                .map(KnownPeer::key)
                .filter(key -> peers().find(key).isEmpty())
                .forEach(links::disconnect);
        prepareIfUseful();
        return Map.of();
    }

    /** A node with no peers stays without the libraries. */
    private synchronized void prepareIfUseful() {
        if (!isPrepared && !peers().all().isEmpty()) {
            isPrepared = true;
            Threads.daemons("link-loader")
                    .newThread(requireNonNull(stack)::prepare)
                    .start();
        }
    }

    private boolean isInGossip(Pubkey key, InetAddress ip) {
        return cluster.peers().stream()
                .anyMatch(peer -> peer.mesh() != null
                        && peer.key().equals(key)
                        && peer.mesh().getAddress().equals(ip));
    }

    private static UdpPort bind(Host host, NettyLoop loop, PortRole role) {
        return host.ports()
                .bind(role, address -> new UdpPort(loop, address, host.metrics()), port -> port.localAddress()
                        .getPort());
    }

    private static List<Grant> load(GrantFile file) {
        try {
            return file.load();
        } catch (IOException e) {
            throw UserException.of(file.file(), e);
        }
    }

    private static InetSocketAddress resolve(String address) {
        try {
            return HostPort.parse(address).resolve();
        } catch (UnknownHostException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Its threads exist only while there is work. A save that finds the queue full is covered by the one that waits. */
    private static Executor onDemand(String name, int threads, int queued) {
        ThreadPoolExecutor pool = new ThreadPoolExecutor(
                threads,
                threads,
                10,
                TimeUnit.SECONDS,
                new LinkedBlockingQueue<>(queued),
                Threads.daemons(name),
                queued == 1 ? new ThreadPoolExecutor.DiscardPolicy() : new ThreadPoolExecutor.CallerRunsPolicy());
        pool.allowCoreThreadTimeOut(true);
        return pool;
    }
}
