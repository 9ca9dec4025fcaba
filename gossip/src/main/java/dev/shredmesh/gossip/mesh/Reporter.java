package dev.shredmesh.gossip.mesh;

import dev.shredmesh.gossip.peer.Peer;
import dev.shredmesh.gossip.peer.Score;
import dev.shredmesh.wire.net.Addresses;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Puts the state of the mesh into rows and sentences, on the control thread. */
final class Reporter {
    private final Upstreams upstreams;
    private final Subscribers subscribers;
    private final ShredPullServer pullServer;
    private final PullClient pullClient;
    private final Outflow outflow;

    Reporter(
            Upstreams upstreams,
            Subscribers subscribers,
            ShredPullServer pullServer,
            PullClient pullClient,
            Outflow outflow) {
        this.upstreams = upstreams;
        this.subscribers = subscribers;
        this.pullServer = pullServer;
        this.pullClient = pullClient;
        this.outflow = outflow;
    }

    MeshStatus status() {
        List<Peer> peers = upstreams.pool.peers();
        List<MeshStatus.UpstreamRow> rows = peers.stream()
                .filter(peer -> peer.isPinned() || peer.state() == Peer.State.ACTIVE)
                .map(this::row)
                .toList();
        return new MeshStatus(
                subscribers.freeSeats(),
                outflow.fanOut.limits.sendsPerSec(),
                peers.size() - rows.size(),
                (int) peers.stream()
                        .filter(peer -> peer.state() == Peer.State.QUARANTINED)
                        .count(),
                outflow.fanOut.forwarded.get(),
                outflow.fanOut.rateLimited.get(),
                outflow.loopDrops.total(),
                pullServer.shredsServed(),
                rounded(pullServer.hitRatio()),
                pullClient.shredsPulled(),
                rows,
                subscribers.all().stream().map(Reporter::row).toList());
    }

    /** Why a peer that should have shreds has none, on whichever side of it this node is. */
    List<String> warnings() {
        List<String> warnings = new ArrayList<>();
        List<Upstream> connected = upstreams.ranked();
        boolean isFed = connected.stream().anyMatch(upstream -> upstream.flow == Flow.STREAMING);
        for (Upstream upstream : connected) {
            if (!upstream.flow.obstacle.isEmpty()
                    && (!isFed || upstream.peer.isPinned() || isWithheld(upstream.flow))) {
                warnings.add("Mesh upstream " + upstream.peer + " streams nothing: " + upstream.flow.obstacle + ".");
            }
        }
        for (Peer peer : upstreams.pool.peers()) {
            String trouble = upstreams.troubleWith(peer.key());
            if (trouble != null && peer.isPinned()) {
                warnings.add("SOF_MESH_PEERS: " + peer + " is not connected: " + trouble + ".");
            }
        }
        Map<Flow, List<Subscriber>> starved = subscribers.all().stream()
                .filter(subscriber -> isWithheld(subscriber.flow)
                        || (subscriber.flow == Flow.BUDGET_FULL && (subscriber.isAllowlisted() || isNobodySeated())))
                .collect(Collectors.groupingBy(subscriber -> subscriber.flow, TreeMap::new, Collectors.toList()));
        starved.forEach((flow, peers) -> warnings.add("Mesh subscriber " + peers.get(0).key
                + (peers.size() > 1 ? " and " + (peers.size() - 1) + " more get" : " gets") + " nothing: "
                + flow.obstacle + "."));
        return warnings;
    }

    private boolean isNobodySeated() {
        return subscribers.all().stream().noneMatch(subscriber -> subscriber.isSeated);
    }

    private static boolean isWithheld(Flow flow) {
        return flow == Flow.GATED || flow == Flow.UNVERIFIED;
    }

    private MeshStatus.UpstreamRow row(Peer peer) {
        Upstream open = upstreams.get(peer.key());
        Score score = peer.score();
        return new MeshStatus.UpstreamRow(
                peer.key(),
                Addresses.format(peer.address()),
                peer.state(),
                open != null && open.isConnected() ? open.flow : null,
                rounded(score.value()),
                open == null ? 0 : rounded(open.appraisal.firstShare(outflow.arrivals.getOpaque())),
                rounded(score.loss()),
                rounded((double) score.latencyNs() / 1e6),
                open == null ? 0 : open.intake.received.get(),
                open == null ? 0 : open.intake.forgeries.get(),
                open == null ? 0 : open.freeSeats);
    }

    private static MeshStatus.SubscriberRow row(Subscriber subscriber) {
        return new MeshStatus.SubscriberRow(
                subscriber.key,
                Addresses.format(subscriber.address),
                subscriber.isAllowlisted(),
                subscriber.flow,
                subscriber.seat.sent.getOpaque(),
                subscriber.pulledShreds,
                subscriber.freeSeats);
    }

    private static double rounded(double value) {
        return Math.rint(value * 1000) / 1000;
    }
}
