package dev.shredmesh.node.feature.mesh;

import dev.shredmesh.gossip.codec.SocketKind;
import dev.shredmesh.gossip.mesh.Credentials;
import dev.shredmesh.gossip.mesh.KeyExchange;
import dev.shredmesh.gossip.mesh.Mesh;
import dev.shredmesh.gossip.mesh.MeshPaths;
import dev.shredmesh.gossip.peer.Peer;
import dev.shredmesh.node.feature.gossip.GossipService;
import dev.shredmesh.node.feature.leader.LeaderService;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.NamedPeers;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.host.Strain;
import dev.shredmesh.node.hotpath.HotPath;
import dev.shredmesh.node.platform.net.NetworkSettings;
import dev.shredmesh.node.platform.net.PortRole;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.node.platform.net.Waiting;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.repair.client.NearSource;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.Origin;
import java.io.IOException;
import java.security.SecureRandom;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.helpers.NOPLogger;

/** The shred mesh: its socket, its hooks in the hot path, and its control thread. */
public final class MeshService implements Service {
    private final Logger log;
    private final boolean hasFixedPort;
    private final MeshFeatureSettings options;
    private final LeaderService leaders;
    private final GossipService cluster;
    private NearSource nearSource = NearSource.NONE;
    private @Nullable MeshPaths paths;
    private int port;

    public MeshService(
            Settings settings,
            NetworkSettings network,
            LeaderService leaders,
            GossipService cluster,
            boolean isSilent) {
        this.log = isSilent ? NOPLogger.NOP_LOGGER : LoggerFactory.getLogger(MeshService.class);
        this.hasFixedPort = network.ports().containsKey(PortRole.MESH);
        this.options = MeshFeatureSettings.of(settings, network, leaders.isConfigured());
        this.leaders = leaders;
        this.cluster = cluster;
    }

    /** Whether the operator named an upstream. Without one, and without gossip, there is nobody to pull from. */
    public boolean hasFixedPeers() {
        return !options.peers().isEmpty() || !options.sought().isEmpty();
    }

    /** Whether this node can find peers, or be found. */
    public boolean expectsPeers() {
        return cluster.isEnabled() || hasFixedPeers() || hasFixedPort;
    }

    /** Once open. */
    public NearSource nearSource() {
        return nearSource;
    }

    /** Once open. */
    public MeshPaths paths() {
        return Objects.requireNonNull(paths, "the mesh is not open");
    }

    /** Once open. */
    public int port() {
        return port;
    }

    @Override
    public void open(Host host) throws IOException {
        HotPath hotPath = host.hotPath();
        UdpSocket socket = host.ports().bind(PortRole.MESH);
        port = socket.localAddress().getPort();
        Mesh mesh = newMesh(host, socket);
        if (hotPath.settings().feeds().isPrivate()) {
            mesh.inflow().beDiscreet();
        }
        Mailbox mailbox = new Mailbox();
        MeshHooks hooks = new MeshHooks(mesh, mailbox, hotPath);
        hotPath.addIngress(socket, Origin.MESH, hooks);
        hotPath.addListener(hooks);

        NamedPeers fixed = NamedPeers.open(MeshFeatureSettings.PEERS, options.peers(), host);
        MeshAgent agent = new MeshAgent(
                mesh,
                mailbox,
                new PeerFinder(fixed, options.sought(), cluster::peers),
                leaders.clusterChanges().newReader(),
                options.mesh().refresh());
        host.threads().add(agent, Waiting.by(agent::await));
        host.reloads().on(MeshFeatureSettings.RELOADABLE, next -> {
            MeshFeatureSettings changed = MeshFeatureSettings.of(
                    next, NetworkSettings.of(next), options.mesh().canVerify());
            return () -> agent.apply(changed.mesh());
        });
        nearSource = new MeshPulls(mesh, mailbox);
        paths = new SocketPaths(socket, mesh.traversal(), mailbox, agent::status);
        cluster.advertise(SocketKind.MESH, port);
        report(host, agent, mailbox);
    }

    private Mesh newMesh(Host host, UdpSocket socket) {
        return new Mesh(
                options.mesh(),
                new Credentials(
                        host.identity(), Ed25519.fastest().newVerifier(), KeyExchange.X25519, new SecureRandom()),
                new Mesh.Wiring(
                        socket.newSink(),
                        new SocketOutput(socket),
                        host.cache().newReader(),
                        host.hotPath().settings().cache().maxShreds(),
                        Strain.of(host.hotPath(), leaders.schedule(), leaders.validatorIdentity()),
                        log::info),
                host.metrics(),
                System.nanoTime());
    }

    private void report(Host host, MeshAgent agent, Mailbox mailbox) {
        Metrics metrics = host.metrics();
        metrics.gauge("sof_mesh_upstreams", "Connected upstreams.", () -> agent.status().upstreams().stream()
                .filter(row -> row.state() == Peer.State.ACTIVE)
                .count());
        metrics.gauge("sof_mesh_subscribers", "Peers that hold a lease, with a seat or without.", () -> agent.status()
                .subscribers()
                .size());
        metrics.gauge("sof_mesh_free_seats", "How many more strangers could be fed whole.", () -> agent.status()
                .freeSeats());
        metrics.family(
                "sof_mesh_queue_drops_total",
                "Control datagrams and pulls that the mesh thread had no room for.",
                Metrics.Kind.COUNTER,
                samples -> samples.add((double) mailbox.drops()));
        host.status().section("mesh", agent::status);
        host.status().warnings(agent::warnings);
        host.status().warnings(() -> options.sought().stream()
                .filter(key -> !key.equals(host.identity().pubkey()))
                .filter(key -> agent.status().upstreams().stream()
                        .noneMatch(row -> row.key().equals(key)))
                .map(key -> "SOF_MESH_PEERS: no way to " + key
                        + " is known yet: give its @HOST:PORT, or give both nodes a relay in SOF_CIRCUIT_RELAYS.")
                .toList());
        if (hasFixedPeers() && !leaders.isConfigured()) {
            String warning =
                    "No shreds are taken from SOF_MESH_PEERS, because they cannot be verified: set SOF_RPC_URL or SOF_LEADER_SCHEDULE.";
            log.warn(warning);
            host.status().warnings(() -> List.of(warning));
        }
    }
}
