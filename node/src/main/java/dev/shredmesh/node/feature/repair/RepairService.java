package dev.shredmesh.node.feature.repair;

import dev.shredmesh.forkgraph.graph.BlockExchange;
import dev.shredmesh.gossip.codec.SocketKind;
import dev.shredmesh.node.feature.gossip.GossipService;
import dev.shredmesh.node.feature.leader.LeaderService;
import dev.shredmesh.node.feature.mesh.MeshService;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.NamedPeers;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.host.Strain;
import dev.shredmesh.node.hotpath.Injector;
import dev.shredmesh.node.platform.net.NetworkSettings;
import dev.shredmesh.node.platform.net.PortRole;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.node.platform.net.Waiting;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.repair.client.ClientStatus;
import dev.shredmesh.repair.client.RepairClient;
import dev.shredmesh.repair.client.Requester;
import dev.shredmesh.repair.client.WantedBlocks;
import dev.shredmesh.repair.server.RepairServer;
import dev.shredmesh.repair.server.ServerSettings;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.DatagramHandler;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.Origin;
import java.io.IOException;
import java.security.SecureRandom;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.agrona.concurrent.SystemEpochClock;
import org.jspecify.annotations.Nullable;

/** Gives the repair server and the repair client a socket and a thread each, where they have anyone to talk to. */
public final class RepairService implements Service {
    private static final int RECEIVE_BUFFER_BYTES = 4 << 20;
    private static final int REPLY_QUEUE_SHREDS = 1024;

    private final BlockDesk blocks = new BlockDesk();
    private final RepairSettings settings;
    private final NetworkSettings network;
    private final LeaderService leaders;
    private final GossipService cluster;

    private final MeshService mesh;

    private volatile ServerSettings serving;
    private @Nullable ClientAgent client;
    private @Nullable Strain strain;

    public RepairService(
            Settings settings,
            NetworkSettings network,
            LeaderService leaders,
            GossipService cluster,
            MeshService mesh) {
        this.settings = RepairSettings.of(settings, allowlistOf(network, leaders));
        this.serving = this.settings.server();
        this.network = network;
        this.leaders = leaders;
        this.cluster = cluster;
        this.mesh = mesh;
    }

    /** For the fork graph. It may be taken before the node opens. */
    public BlockExchange blocks() {
        return blocks;
    }

    @Override
    public void open(Host host) throws IOException {
        if (whyNoServer().isEmpty()) {
            openServer(host);
        } else {
            RepairServer.declareMetrics(host.metrics());
        }
        if (whyNoClient().isEmpty()) {
            openClient(host);
        } else {
            RepairClient.declareMetrics(host.metrics());
        }
        host.metrics()
                .gauge(
                        "sof_repair_incomplete_slots",
                        "Slots behind the slot lag that still lack data.",
                        () -> client == null ? 0 : client.status().incompleteSlots());
        host.metrics()
                .gauge(
                        "sof_repair_stalled",
                        "1 from a stall of the stream until its gap is dealt with.",
                        () -> client != null && client.status().stalled() ? 1 : 0);
        host.metrics()
                .gauge(
                        "sof_repair_serve_strict",
                        "1 while each byte that is served costs ten.",
                        () -> isStrict() ? 1 : 0);
        host.status().section("repair", () -> status(host.metrics()));
        host.status().warnings(this::warnings);
    }

    /** The validator beside us counts as allow-listed. */
    private static Set<Pubkey> allowlistOf(NetworkSettings network, LeaderService leaders) {
        Set<Pubkey> keys = new HashSet<>(network.allowlist());
        leaders.validatorIdentity().ifPresent(keys::add);
        return keys;
    }

    private Optional<String> whyNoServer() {
        if (serving.bytesPerSec() == 0) {
            return Optional.of("off: SOF_REPAIR_SERVE_MAX_BYTES_PER_SEC is 0");
        }
        boolean canBeFound = cluster.isEnabled() || network.ports().containsKey(PortRole.REPAIR_SERVE);
        return canBeFound
                ? Optional.empty()
                : Optional.of("off: there is no gossip, and SOF_REPAIR_SERVE_PORT is not set");
    }

    private Optional<String> whyNoClient() {
        if (!settings.isClientEnabled()) {
            return Optional.of("off: SOF_REPAIR_ENABLED is false");
        }
        if (!leaders.isConfigured()) {
            return Optional.of("off: answers cannot be verified without SOF_RPC_URL or SOF_LEADER_SCHEDULE");
        }
        boolean hasSource =
                cluster.isEnabled() || mesh.hasFixedPeers() || !settings.peers().isEmpty();
        return hasSource
                ? Optional.empty()
                : Optional.of("off: there is no gossip, no SOF_MESH_PEERS, and no SOF_REPAIR_PEERS");
    }

    private void openServer(Host host) throws IOException {
        UdpSocket socket = bind(host, PortRole.REPAIR_SERVE);
        strain = Strain.of(host.hotPath(), leaders.schedule(), leaders.validatorIdentity());
        RepairServer server = new RepairServer(
                settings.server(),
                host.identity(),
                Ed25519.fastest().newVerifier(),
                new RepairServer.Sources(
                        host.cache().newReader(), blocks.held(), leaders.stakes(), strain, SystemEpochClock.INSTANCE),
                socket.newSink(),
                new SecureRandom(),
                host.metrics(),
                System.nanoTime());
        ServerAgent agent = new ServerAgent(server, socket, host.network().newPoller());
        host.threads().add(agent, Waiting.by(agent::await));
        cluster.advertise(SocketKind.SERVE_REPAIR, socket.localAddress().getPort());
        host.reloads().on(RepairSettings.LIVE, next -> {
            ServerSettings reloaded = RepairSettings.of(next, allowlistOf(NetworkSettings.of(next), leaders))
                    .server();
            return () -> {
                serving = reloaded;
                agent.settings(reloaded);
            };
        });
    }

    private void openClient(Host host) throws IOException {
        UdpSocket socket = bind(host, PortRole.REPAIR_CLIENT);
        long nowNs = System.nanoTime();
        Injector relay = host.hotPath().newInjector("repair", REPLY_QUEUE_SHREDS);
        RepairClient repair = new RepairClient(
                settings.client(),
                new Requester(
                        host.identity(),
                        Ed25519.fastest().newVerifier(),
                        SystemEpochClock.INSTANCE,
                        socket.newSink(),
                        host.metrics(),
                        nowNs),
                leaders.schedule(),
                mesh.nearSource(),
                toRelay(relay, false),
                new SecureRandom(),
                host.metrics(),
                nowNs);
        WantedBlocks wanted =
                new WantedBlocks(blocks.held(), host.cache().newReader(), toRelay(relay, true), host.metrics());
        repair.fetch(wanted);
        blocks.sendWantsTo(wanted);
        host.hotPath().addListener(repair.listener()::onShred);
        NamedPeers fixed = NamedPeers.open(RepairSettings.PEERS, settings.peers(), host);
        PeerDirectory peers = new PeerDirectory(fixed::addresses, cluster::peers, leaders.stakes(), nowNs);
        ClientAgent agent = new ClientAgent(
                repair,
                peers,
                leaders.clusterChanges().newReader(),
                socket,
                host.network().newPoller());
        host.threads().add(agent, Waiting.by(agent::await));
        client = agent;
    }

    private static UdpSocket bind(Host host, PortRole role) throws IOException {
        UdpSocket socket = host.ports().bind(role);
        socket.requestReceiveBuffer(RECEIVE_BUFFER_BYTES);
        host.metrics()
                .family(
                        "sof_repair_socket_drops_total",
                        "Datagrams that the kernel dropped because a repair socket's buffer was full.",
                        Metrics.Kind.COUNTER,
                        samples -> samples.add((double) socket.kernelDrops(), "socket", Metrics.labelOf(role)));
        return socket;
    }

    private static DatagramHandler toRelay(Injector injector, boolean isOfFinalBlock) {
        Arrival arrival = new Arrival();
        return (from, buffer, offset, length) -> {
            arrival.set(Origin.REPAIR, System.nanoTime())
                    .ofFinalBlock(isOfFinalBlock)
                    .source()
                    .set(from);
            injector.offer(buffer, offset, length, arrival);
        };
    }

    private boolean isStrict() {
        return strain != null && strain.getAsBoolean();
    }

    private RepairStatus status(Metrics metrics) {
        ClientStatus asking = client == null ? null : client.status();
        return new RepairStatus(
                whyNoClient().orElse(asking != null && asking.stalled() ? "stalled" : "on"),
                asking == null ? null : RepairStatus.Asking.of(asking, metrics),
                asking == null ? null : asking.sample(),
                whyNoServer().orElse(isStrict() ? "strict" : "on"),
                whyNoServer().isPresent() ? null : RepairStatus.Serving.of(serving, metrics));
    }

    private List<String> warnings() {
        if (settings.isClientEnabled() && !settings.peers().isEmpty() && !leaders.isConfigured()) {
            return List.of(
                    "SOF_REPAIR_PEERS is not asked, because its answers cannot be verified: set SOF_RPC_URL or SOF_LEADER_SCHEDULE.");
        }
        return List.of();
    }
}
