package dev.shredmesh.node.feature.turbine;

import dev.shredmesh.gossip.cluster.ClusterPeer;
import dev.shredmesh.gossip.turbine.Retransmitter;
import dev.shredmesh.gossip.turbine.TurbineTree;
import dev.shredmesh.node.feature.gossip.GossipService;
import dev.shredmesh.node.feature.leader.LeaderService;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.platform.net.NetworkSettings;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;

/** A node that advertises a TVU socket takes a place in Turbine's tree, and owes those below it their shreds. */
public final class TurbineService implements Service {
    private static final long USUAL_EPOCH_SLOTS = 432_000;

    private final boolean isEnabled;
    private final NetworkSettings network;
    private final LeaderService leaders;
    private final GossipService gossip;
    private @Nullable UdpSocket socket;

    /** What {@code status} shows. */
    private record Report(boolean leaf, long sent, long failed) {}

    public TurbineService(Settings settings, NetworkSettings network, LeaderService leaders, GossipService gossip) {
        isEnabled = settings.bool(
                "SOF_TURBINE_RETRANSMIT",
                true,
                "Pass Turbine's shreds on to this node's children in the tree. On mainnet it has none.");
        this.network = network;
        this.leaders = leaders;
        this.gossip = gossip;
    }

    @Override
    public void open(Host host) throws IOException {
        if (!isEnabled || !gossip.isEnabled() || !leaders.isConfigured()) {
            return;
        }
        socket = host.network().bind(new InetSocketAddress(network.bindIp(), 0));
        ChildSocket children = new ChildSocket(socket, host.metrics());
        RetransmitAgent agent = new RetransmitAgent(
                new Retransmitter(host.identity(), leaders.schedule(), children, host.metrics()),
                () -> treeOf(host.identity().pubkey()),
                leaders.clusterChanges().newReader(),
                host.metrics());
        host.hotPath().addListener(agent.newListener());
        host.threads().add(agent, agent.idleStrategy());
        host.status().section("turbine", () -> new Report(agent.isLeaf(), children.sent(), children.failed()));
    }

    @Override
    public void close() {
        CloseHelper.close(socket);
    }

    /** Empty where the node has no child in any tree. Without the stakes its place is not known. */
    private Optional<TurbineTree> treeOf(Pubkey self) {
        // Only the address counts: a node never sends to itself.
        Optional<InetSocketAddress> ownTvu =
                gossip.publicIp().filter(ip -> gossip.isTvuAnnounced()).map(ip -> new InetSocketAddress(ip, 0));
        Map<Pubkey, Long> stakes = leaders.stakeTable();
        List<ClusterPeer> peers = gossip.peers();
        int stakedAhead = stakes.containsKey(self) ? 0 : stakes.size();
        if (ownTvu.isEmpty()
                || stakes.isEmpty()
                || TurbineTree.isAlwaysLeaf(stakedAhead, stakes.size() + peers.size() + 1)) {
            return Optional.empty();
        }
        Map<Pubkey, InetSocketAddress> tvus = new HashMap<>(Map.of(self, ownTvu.get()));
        for (ClusterPeer peer : peers) {
            if (peer.tvu() != null) {
                tvus.put(peer.key(), peer.tvu());
            }
        }
        long secondEpochSlot =
                leaders.epochSchedule().map(epochs -> epochs.firstSlotOf(1)).orElse(USUAL_EPOCH_SLOTS);
        return Optional.of(new TurbineTree(self, tvus, stakes, gossip.dedupesTvu(), secondEpochSlot));
    }
}
