package dev.shredmesh.gossip.cluster;

import dev.shredmesh.gossip.codec.MalformedMessageException;
import dev.shredmesh.gossip.codec.MessageType;
import dev.shredmesh.gossip.codec.MessageView;
import dev.shredmesh.gossip.codec.MessageWriter;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.leader.Stakes;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.DatagramHandler;
import dev.shredmesh.wire.net.DatagramSink;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.EpochClock;
import org.agrona.concurrent.NanoClock;
import org.jspecify.annotations.Nullable;

/**
 * One member of a Solana cluster. One thread hands it datagrams and calls {@link #doWork()} at least every {@link
 * #TICK_MS}; any thread may {@link #join}, name {@link #entrypoints} and take a {@link #view()}.
 */
public final class GossipNode implements DatagramHandler {
    public static final long TICK_MS = 100;

    private static final int TICKS_IN_ROUND = 5;

    private final MessageView message = new MessageView();
    private final Moment now;
    private final Traffic traffic;
    private final OwnRecord own;
    private final Table table;
    private final PingGate gate;
    private final IdentityGuard identityGuard;
    private final TvuGuard tvuGuard;
    private final Intake intake;
    private final Pusher pusher;
    private final Pruner pruner;
    private final Puller puller;
    private final PullServer pullServer;
    private volatile @Nullable Advert wanted;
    private volatile List<InetSocketAddress> entrypoints = List.of();
    private volatile GossipView view = GossipView.EMPTY;
    private volatile ClusterTraits traits = ClusterTraits.PUBLIC;
    private Listening listening;
    private List<InetSocketAddress> unmetEntrypoints = List.of();
    private Phase phase = Phase.WAITING;
    private long tickNs;
    private long ticks;

    /** What a node needs from the process around it. Outside a simulation, {@code random} must be a secure one. */
    public record Environment(
            Signer signer,
            Verifier verifier,
            Stakes stakes,
            NanoClock nanoClock,
            EpochClock epochClock,
            RandomGenerator random,
            Metrics metrics) {}

    public GossipNode(GossipSettings settings, Environment environment, DatagramSink sink, GossipListener listener) {
        Signer signer = environment.signer;
        // Only the ping tokens need the secure generator.
        RandomGenerator random = new SplittableRandom(environment.random.nextLong());
        MessageWriter writer = new MessageWriter(signer);
        now = new Moment(environment.nanoClock, environment.epochClock);
        SignatureBudget signatures = new SignatureBudget(environment.verifier, random, now);
        traffic = new Traffic(sink, environment.metrics);
        own = new OwnRecord(signer, now);
        table = new Table(settings, environment.stakes, random, now);
        gate = new PingGate(signer, signatures, 2 * settings.maxPeers(), traffic, environment.random, now);
        identityGuard = new IdentityGuard(own, listener, now);
        tvuGuard = new TvuGuard(listener, random, now);
        listening = new Listening(own, table, now);
        pusher = new Pusher(own.key(), table, signatures, writer, traffic, random, now);
        pruner = new Pruner(writer, traffic, now);
        puller = new Puller(table, writer, traffic, random);
        pullServer = new PullServer(own, table, gate, signatures, writer, traffic, random, now);
        Intake.Guards guards = new Intake.Guards(identityGuard, tvuGuard);
        intake = new Intake(settings, own, table, guards, gate, signatures, pusher, pruner, traffic, now);
        tickNs = now.ns();
        registerGauges(environment.metrics);
    }

    /**
     * Starts gossip, or changes the advert. With a new shred version it starts afresh, in that cluster. Name the
     * entrypoints first: a node with none announces itself at once.
     */
    public void join(Advert advert) {
        wanted = advert;
    }

    /** From any thread. Until then the cluster is taken for a public one. */
    public void assume(ClusterTraits learned) {
        traits = learned;
    }

    public void entrypoints(List<InetSocketAddress> addresses) {
        entrypoints = List.copyOf(addresses);
    }

    public GossipView view() {
        return view;
    }

    @Override
    public void onDatagram(InetSocketAddress from, DirectBuffer buffer, int offset, int length) {
        if (identityGuard.hasTripped()) {
            return;
        }
        now.update();
        MessageType type;
        try {
            type = message.read(buffer, offset, length);
        } catch (MalformedMessageException e) {
            traffic.drop(Drop.MALFORMED);
            return;
        }
        traffic.onReceived(type, length);
        if (phase == Phase.WAITING && type != MessageType.PING) {
            traffic.drop(Drop.NOT_JOINED);
            return;
        }
        switch (type) {
            case PING -> gate.onPing(from, buffer, offset);
            case PONG -> {
                if (gate.onPong(from, buffer, offset)) {
                    intake.onPong(message.sender(), from);
                }
            }
            case PULL_REQUEST -> {
                if (message.sender().equals(own.key())) {
                    traffic.count(intake.onOwnKey(message.value(0), new Intake.Source(from, null)));
                } else {
                    pullServer.onRequest(from, message);
                }
            }
            case PUSH, PULL_RESPONSE ->
                intake.onValues(message, type == MessageType.PUSH, new Intake.Source(from, senderAt(from)));
            case PRUNE -> pusher.onPrune(from, message, senderAt(from) != null);
        }
    }

    /** Runs the timers. Returns the nanoseconds until it has more to do. */
    public long doWork() {
        now.update();
        if (now.hasReached(tickNs)) {
            tickNs = now.nsAfter(TICK_MS);
            Advert advert = wanted;
            if (identityGuard.hasTripped()) {
                phase = Phase.STOPPED;
                publish();
            } else if (advert != null) {
                tick(advert);
            }
        }
        return tickNs - now.ns();
    }

    private void tick(Advert advert) {
        if (phase != Phase.WAITING && advert.shredVersion() != own.shredVersion()) {
            leaveCluster();
        }
        ClusterTraits assumed = traits;
        intake.assume(assumed);
        own.set(tvuGuard.filter(advert, assumed.dedupesTvu()));
        boolean isRound = ticks++ % TICKS_IN_ROUND == 0;
        if (isRound) {
            table.expire();
            intake.expire();
            findUnmetEntrypoints();
        }
        if (phase != Phase.ANNOUNCED) {
            boolean hasListened = entrypoints.isEmpty() || listening.isOver();
            phase = hasListened && !identityGuard.isInDoubt() ? Phase.ANNOUNCED : Phase.LISTENING;
        }
        if (phase == Phase.ANNOUNCED) {
            pusher.rotate();
            renewOwnRecord();
        }
        pusher.flush();
        if (isRound) {
            pruner.flush();
            pull();
            publish();
        }
    }

    /** It listens again, since the new cluster may have a neighbour, or our key. */
    private void leaveCluster() {
        table.clear();
        intake.clear();
        own.withdraw();
        listening = new Listening(own, table, now);
        phase = Phase.LISTENING;
    }

    private void renewOwnRecord() {
        if (own.isRenewalDue()) {
            StoredValue record = own.renew();
            table.recent().add(record.hash);
            pusher.pushOwn(record.bytes, unmetEntrypoints);
        }
    }

    /** A node that is listening sweeps every partition in each round. */
    private void pull() {
        if (table.size() > 0 || !unmetEntrypoints.isEmpty()) {
            byte[] caller = own.sign();
            for (int left = phase == Phase.LISTENING ? Puller.ROUNDS_IN_SWEEP : 1; left > 0; left--) {
                puller.pull(caller, unmetEntrypoints);
            }
        }
    }

    /** All nodes of a cluster may share one list of entrypoints, so ours may be among them. */
    private void findUnmetEntrypoints() {
        List<InetSocketAddress> unmet = new ArrayList<>(entrypoints);
        unmet.remove(own.advert().gossip());
        List<ClusterPeer> peers = table.peers();
        for (int i = 0; i < peers.size() && !unmet.isEmpty(); i++) {
            unmet.remove(peers.get(i).gossip());
        }
        unmetEntrypoints = List.copyOf(unmet);
    }

    private @Nullable Member senderAt(InetSocketAddress from) {
        Member member = table.member(message.sender());
        return member != null && member.peer.gossip().equals(from) ? member : null;
    }

    private void publish() {
        ValueIndex index = table.index();
        view = new GossipView(
                phase,
                table.peers(),
                own.advert(),
                tvuGuard.neighbour(),
                unmetEntrypoints,
                index.size(),
                index.bytes());
    }

    private void registerGauges(Metrics metrics) {
        metrics.gauge("sof_gossip_peers", "Live nodes in the gossip table.", () -> view.peers()
                .size());
        metrics.gauge("sof_gossip_mesh_peers", "Live nodes with the shredmesh mark.", () -> (double) view.meshPeers());
        metrics.gauge("sof_gossip_table_values", "Signed values in the gossip table.", () -> view.values());
        metrics.gauge(
                "sof_gossip_table_bytes", "Bytes of the values in the gossip table.", () -> (double) view.valueBytes());
        metrics.gauge(
                "sof_gossip_tvu_withheld",
                "1 while our TVU socket is left out because another node has one on our IP address.",
                () -> view.tvuNeighbour() == null ? 0 : 1);
    }
}
