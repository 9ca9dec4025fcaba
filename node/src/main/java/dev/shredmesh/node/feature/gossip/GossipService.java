package dev.shredmesh.node.feature.gossip;

import dev.shredmesh.gossip.cluster.Advert;
import dev.shredmesh.gossip.cluster.ClusterPeer;
import dev.shredmesh.gossip.cluster.EntrypointVote;
import dev.shredmesh.gossip.cluster.GossipNode;
import dev.shredmesh.gossip.cluster.GossipNode.Environment;
import dev.shredmesh.gossip.cluster.GossipView;
import dev.shredmesh.gossip.cluster.Phase;
import dev.shredmesh.gossip.codec.SocketKind;
import dev.shredmesh.node.feature.leader.LeaderService;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.hotpath.HotPath;
import dev.shredmesh.node.hotpath.IngressFilter;
import dev.shredmesh.node.platform.net.NetworkSettings;
import dev.shredmesh.node.platform.net.PortRole;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.Origin;
import java.io.IOException;
import java.net.InetAddress;
import java.security.SecureRandom;
import java.util.List;
import java.util.Optional;
import org.agrona.CloseHelper;
import org.agrona.concurrent.NoOpIdleStrategy;
import org.agrona.concurrent.SleepingMillisIdleStrategy;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** This node's membership of a Solana cluster: gossip, IP echo, and the TVU socket on which Turbine arrives. */
public final class GossipService implements Service {
    private static final int RECEIVE_BUFFER_BYTES = 8 << 20;
    private static final long BOOTSTRAP_POLL_MS = 250;

    private final Logger log = LoggerFactory.getLogger(GossipService.class);
    private final ClusterSettings settings;
    private final NetworkSettings network;
    private final LeaderService leaders;
    private final Membership membership;
    private volatile @Nullable GossipNode node;
    private @Nullable GossipSockets sockets;
    private Runnable begin = () -> {};

    public GossipService(Settings settings, NetworkSettings network, LeaderService leaders) {
        this.settings = ClusterSettings.of(settings, network);
        this.network = network;
        this.leaders = leaders;
        membership = new Membership(this.settings, leaders);
    }

    public boolean isEnabled() {
        return settings.isEnabled();
    }

    /** From any thread: the live peers, at most half a second old. It is the same list until something in it changes. */
    public List<ClusterPeer> peers() {
        GossipNode running = node;
        return running == null ? List.of() : running.view().peers();
    }

    /** From any thread, and best while the node opens. Without gossip it has no effect. */
    public void advertise(SocketKind kind, int port) {
        if (kind != SocketKind.MESH || settings.showsMeshMark()) {
            membership.advertise(kind, port);
        }
    }

    /** From any thread. Empty until an entrypoint has told us, unless the operator set it. */
    public Optional<InetAddress> publicIp() {
        return membership.ip();
    }

    /** From any thread: whether the cluster has been told of our TVU socket, and so has us in its Turbine tree. */
    public boolean isTvuAnnounced() {
        GossipNode running = node;
        GossipView view = running == null ? GossipView.EMPTY : running.view();
        Advert advert = view.advert();
        return view.phase() == Phase.ANNOUNCED
                && advert != null
                && advert.ports().containsKey(SocketKind.TVU);
    }

    /** From any thread: whether Turbine serves one node on each IP address, as on all but development clusters. */
    public boolean dedupesTvu() {
        return membership.traits().dedupesTvu();
    }

    @Override
    public void open(Host host) throws IOException {
        ValidatorAlarms.refuseValidatorKey(host.identity().pubkey(), leaders.validatorIdentity());
        if (!isEnabled()) {
            return;
        }
        GossipSockets bound = host.ports()
                .bind(PortRole.GOSSIP, address -> GossipSockets.bind(host.network(), address), GossipSockets::port);
        sockets = bound;
        advertise(SocketKind.GOSSIP, bound.port());
        GossipNode gossip = openGossip(host, bound.udp());
        node = gossip;
        host.threads()
                .add(
                        new EchoServer(
                                bound.tcp(),
                                bound.udp().newSink(),
                                membership::shredVersion,
                                System::nanoTime,
                                host.metrics()),
                        NoOpIdleStrategy.INSTANCE);
        openTvu(host);
        prepareBootstrap(host, gossip);
    }

    /** Only now have the other services named their ports. */
    @Override
    public void start() {
        begin.run();
    }

    @Override
    public void close() {
        CloseHelper.close(sockets);
    }

    private GossipNode openGossip(Host host, UdpSocket socket) throws IOException {
        socket.requestReceiveBuffer(RECEIVE_BUFFER_BYTES);
        ValidatorAlarms alarms = new ValidatorAlarms(host.identity().pubkey(), host.threads()::fail);
        Environment environment = new Environment(
                host.identity(),
                Ed25519.fastest().newVerifier(),
                leaders.stakes(),
                System::nanoTime,
                System::currentTimeMillis,
                new SecureRandom(),
                host.metrics());
        GossipNode gossip = new GossipNode(settings.gossip(), environment, socket.newSink(), alarms);
        GossipAgent agent = new GossipAgent(gossip, socket, host.network());
        host.threads().add(agent, agent.idleStrategy());
        host.metrics()
                .family(
                        "sof_gossip_kernel_drops_total",
                        "Gossip datagrams that the kernel dropped because the receive buffer was full.",
                        Metrics.Kind.COUNTER,
                        samples -> samples.add((double) socket.kernelDrops()));
        host.status().section("gossip", () -> ClusterReport.of(gossip.view()));
        host.status().warnings(alarms::warnings);
        host.status().warnings(() -> loneliness(gossip.view()));
        return gossip;
    }

    /** Turbine is always verified, so without leaders it is not asked for. */
    private void openTvu(Host host) {
        if (settings.wantsTurbine() && leaders.isConfigured()) {
            UdpSocket tvu = host.ports().bind(PortRole.TVU);
            host.hotPath().addIngress(tvu, Origin.TURBINE, IngressFilter.BARE_SHREDS);
            advertise(SocketKind.TVU, tvu.localAddress().getPort());
        } else if (settings.wantsTurbine()) {
            String warning = "No TVU socket is advertised, because Turbine cannot be verified without its leaders: set"
                    + " SOF_RPC_URL or SOF_LEADER_SCHEDULE, or SOF_GOSSIP_TVU=false.";
            log.warn(warning);
            host.status().warnings(() -> List.of(warning));
        }
    }

    private void prepareBootstrap(Host host, GossipNode gossip) {
        HotPath hotPath = host.hotPath();
        membership.attach(
                gossip, hotPath.settings().shredVersion().orElse(EntrypointVote.NO_VERSION), hotPath::shredVersion);
        host.threads().everySecond(membership::refresh);
        if (settings.entrypoints().isEmpty()) {
            begin = () -> membership.follow(new EntrypointVote(0, List.of()));
            return;
        }
        Bootstrap bootstrap = new Bootstrap(
                settings,
                membership,
                new EchoClient(network.bindIp()),
                leaders.clusterChanges().newReader(),
                hotPath::latestSlot,
                System::nanoTime);
        host.status().warnings(bootstrap::problems);
        begin = () -> host.threads().addBlocking(bootstrap, new SleepingMillisIdleStrategy(BOOTSTRAP_POLL_MS));
    }

    private static List<String> loneliness(GossipView view) {
        Advert advert = view.advert();
        if (advert == null || view.phase() != Phase.ANNOUNCED || !view.isCutOff()) {
            return List.of();
        }
        return List.of("Gossip knows no peer: check that UDP port "
                + advert.ports().get(SocketKind.GOSSIP) + " is open, and that the clock is right to a few seconds.");
    }
}
