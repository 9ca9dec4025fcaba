package dev.shredmesh.bench.soak;

import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.bench.rig.Subject;
import dev.shredmesh.transfer.link.peer.KnownPeer;
import dev.shredmesh.transfer.link.peer.PeerBook;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.KeyFile;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;

/** The node under test, and the one peer that it gossips, meshes, repairs and transfers with. */
final class Pair implements AutoCloseable {
    final Subject node;
    final Pauses pauses;
    final InetSocketAddress grpc = Rig.loopback(Rig.freePort());

    private final Path directory;
    private final Identity peerKey = Identity.generate();
    private final Map<String, String> peerSettings;
    private final Pubkey nodeKey;
    private @Nullable Subject peer;
    private List<Long> dropsOfTheKilled = List.of();
    private int peersStarted;

    Pair(Path directory, LossyLeader traffic, FlakyRpc rpc) throws IOException {
        this.directory = directory;
        String gossipPort = Integer.toString(Rig.freePort());
        Map<String, String> both = Map.of(
                "SOF_RPC_URL", rpc.url(),
                "SOF_SHRED_VERSION", Integer.toString(SyntheticChain.SHRED_VERSION),
                "SOF_UDP_RELAY_SOURCE_PORTS", Integer.toString(traffic.sourcePort()),
                "SOF_FORK_WINDOW_SLOTS", "256",
                "SOF_LOG_LEVEL", "error");
        KeyFile.create(directory.resolve("peer.json"), peerKey);
        peerSettings = new HashMap<>(both);
        peerSettings.putAll(Map.of(
                "SOF_IDENTITY", directory.resolve("peer.json").toString(),
                "SOF_GOSSIP_ENTRYPOINT", "127.0.0.1:" + gossipPort,
                "SOF_TRANSFER_PORT", Integer.toString(Rig.freePort()),
                "SOF_RECEIVE_DIR", directory.resolve("received").toString(),
                "SOF_WARM_UP_MS", "0"));
        Map<String, String> settings = new HashMap<>(both);
        settings.putAll(Map.of(
                "SOF_FORWARD_TO",
                Endpoint.of(traffic.sink().localAddress()).toString(),
                "SOF_GOSSIP_PORT",
                gossipPort,
                "SOF_PUBLIC_IP",
                "127.0.0.1",
                "SOF_GRPC_BIND",
                Endpoint.of(grpc).toString(),
                "SOF_JOURNAL_DIR",
                directory.resolve("journal").toString(),
                "SOF_JOURNAL_MAX_BYTES",
                "2GB",
                "SOF_UDP_RELAY_MAX_SENDS_PER_SEC",
                "200000"));
        pauses = new Pauses(directory.resolve("pauses.log"));
        settings.put("JAVA_OPTS", pauses.jvmFlags());
        node = start(
                "node",
                new KnownPeer("peer", peerKey.pubkey(), "127.0.0.1:" + peerSettings.get("SOF_TRANSFER_PORT")),
                settings);
        nodeKey = Pubkey.parse(node.status().at("/node/identity").asText());
    }

    /** Returns its feed. Every second peer streams nothing, so that the node must ask it for what it has lost. */
    InetSocketAddress startPeer() throws IOException {
        peerSettings.put("SOF_UDP_RELAY_ENABLED", Boolean.toString(peersStarted++ % 2 == 0));
        peer = start("peer", new KnownPeer("node", nodeKey, null), peerSettings);
        peer.giveWay();
        return peer.feed();
    }

    /** Whether the peer verifies shreds, and has the node among its subscribers. */
    boolean isMeshed() {
        return peer != null && peer.status().path("ready").asBoolean() && peer.metric("sof_mesh_subscribers") > 0;
    }

    /** By each peer so far. What a starved peer has dropped, it cannot give to the node. */
    List<Long> peerDrops() {
        List<Long> all = new ArrayList<>(dropsOfTheKilled);
        if (peer != null) {
            all.add((long)
                    (peer.metric("sof_ingest_rxq_ovfl_drops_total") + peer.metric("sof_ingest_dropped_packets_total")));
        }
        return all;
    }

    void killPeer() {
        dropsOfTheKilled = peerDrops();
        CloseHelper.close(peer);
        peer = null;
    }

    @Override
    public void close() {
        CloseHelper.closeAll(peer, node);
    }

    private Subject start(String name, KnownPeer other, Map<String, String> settings) throws IOException {
        Path dataDir = Files.createDirectory(directory.resolve(name));
        new PeerBook(dataDir).add(other);
        return Subject.node(dataDir, settings, false);
    }
}
