package dev.shredmesh.gossip.cluster;

import dev.shredmesh.gossip.codec.MessageType;
import dev.shredmesh.gossip.codec.SocketKind;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.metric.Metrics;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** A real gossip node on a simulated network, with cheap signatures. */
final class SimulatedNode implements GossipListener {
    static final int SHRED_VERSION = 7;
    static final int GOSSIP_PORT = 8000;

    final Metrics metrics = new Metrics();
    final List<String> alarms = new ArrayList<>();
    final Map<Pubkey, Long> stakes = new HashMap<>();
    final Signer signer;
    final InetSocketAddress address;
    final GossipNode node;
    long clockErrorMs;

    private final SimulatedNetwork network;
    private boolean isRunning = true;

    SimulatedNode(SimulatedNetwork network, int host) {
        this(network, TestKeys.cheapSigner(host), SimulatedNetwork.address(host, GOSSIP_PORT), GossipSettings.DEFAULT);
    }

    SimulatedNode(SimulatedNetwork network, Signer signer, InetSocketAddress address, GossipSettings settings) {
        this.network = network;
        this.signer = signer;
        this.address = address;
        node = new GossipNode(
                settings,
                new GossipNode.Environment(
                        signer,
                        TestKeys.CHEAP_VERIFIER,
                        key -> stakes.getOrDefault(key, 0L),
                        network,
                        () -> network.time() + clockErrorMs,
                        network.random().split(),
                        metrics),
                network.sink(address),
                this);
        network.attach(address, node);
    }

    /** Advertises every kind of socket, each on the gossip port plus its tag. */
    SimulatedNode join(InetSocketAddress... entrypoints) {
        node.entrypoints(List.of(entrypoints));
        node.join(new Advert(
                (Inet4Address) address.getAddress(),
                SHRED_VERSION,
                Arrays.stream(SocketKind.values())
                        .collect(Collectors.toMap(kind -> kind, kind -> address.getPort() + kind.tag()))));
        network.after(network.random().nextLong(100_000_000), this::work);
        return this;
    }

    void kill() {
        isRunning = false;
        network.detach(address);
    }

    Pubkey key() {
        return signer.pubkey();
    }

    List<Pubkey> peerKeys() {
        return node.view().peers().stream().map(ClusterPeer::key).toList();
    }

    long count(ValueFate outcome) {
        return metrics.value("sof_gossip_values_total", "outcome", Metrics.labelOf(outcome));
    }

    long count(Drop reason) {
        return metrics.value("sof_gossip_drops_total", "reason", Metrics.labelOf(reason));
    }

    long sent(MessageType type) {
        return metrics.value("sof_gossip_messages_sent_total", "type", Metrics.labelOf(type));
    }

    @Override
    public void onDuplicateIdentity(InetSocketAddress gossip) {
        alarms.add("duplicate");
    }

    @Override
    public void onTvuWithheld(Pubkey neighbour, InetSocketAddress tvu) {
        alarms.add("withheld");
    }

    @Override
    public void onTvuRestored() {
        alarms.add("restored");
    }

    private void work() {
        if (isRunning) {
            network.after(node.doWork(), this::work);
        }
    }
}
