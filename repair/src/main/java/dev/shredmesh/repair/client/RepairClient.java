package dev.shredmesh.repair.client;

import dev.shredmesh.repair.codec.BlockReply;
import dev.shredmesh.repair.codec.Query;
import dev.shredmesh.repair.codec.Reply;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.DatagramHandler;
import dev.shredmesh.wire.ping.PingPong;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredListener;
import dev.shredmesh.wire.shred.ShredView;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.random.RandomGenerator;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Asks for what the stream has not brought and recovery cannot rebuild, newest slots first. One thread owns it, apart
 * from {@link #listener()}.
 *
 * <p>It believes no reply. A reply's shred goes to admission like any other, and counts only when the listener hears of
 * it, so a shred that is rejected changes nothing here.
 */
public final class RepairClient {
    /** With nothing to ask, the client runs only this often, to empty the queue of sightings. */
    private static final long REST_NS = TimeUnit.MILLISECONDS.toNanos(50);
    /** For a slot whose leader is unknown, or that no peer can be asked for. */
    private static final long POSTPONE_NS = TimeUnit.MILLISECONDS.toNanos(250);

    private final ClientSettings settings;
    private final Requester requester;
    private final LeaderSchedule leaders;
    private final NearSource near;
    private final DatagramHandler admission;
    private final Gaps gaps;
    private final Sightings sightings;
    private final PeerSample peers;
    private final Outstanding outstanding;
    private final ClientCounters counters;
    private @Nullable WantedBlocks blocks;
    private long nextTickNs;
    private long restNs;
    private int allowance;

    /**
     * @param admission takes each reply's shred, without the nonce, to be admitted as {@link Origin#REPAIR}
     * @param random gives the nonces, so outside a simulation it must be a secure one
     */
    public RepairClient(
            ClientSettings settings,
            Requester requester,
            LeaderSchedule leaders,
            NearSource near,
            DatagramHandler admission,
            RandomGenerator random,
            Metrics metrics,
            long nowNs) {
        this.settings = settings;
        this.requester = requester;
        this.leaders = leaders;
        this.near = near;
        this.admission = admission;
        this.counters = new ClientCounters(metrics);
        this.gaps = new Gaps(settings, counters.slots);
        this.sightings = new Sightings(gaps::see, counters.sightingDrops);
        this.peers = new PeerSample(settings, new SplittableRandom(random.nextLong()), nowNs);
        this.outstanding = new Outstanding(settings.timeoutNs(), random);
        this.nextTickNs = nowNs;
    }

    /** For a node without a client, whose counters then read 0. */
    public static void declareMetrics(Metrics metrics) {
        new ClientCounters(metrics);
        WantedBlocks.outcomes(metrics);
        WantedBlocks.drops(metrics);
    }

    /** From now on these are fetched too, by their ids. */
    public void fetch(WantedBlocks wanted) {
        blocks = wanted;
    }

    /** For a cluster that has begun anew: forgets every slot, and follows the next that the stream brings. */
    public void startOver() {
        sightings.drain();
        gaps.clear();
        if (blocks != null) {
            blocks.clear();
        }
    }

    /** Must hear of every admitted shred. One other thread may call it; it neither blocks nor allocates. */
    public ShredListener listener() {
        return sightings;
    }

    /** Replaces the peers that may be asked. */
    public void peers(List<RepairPeer> all) {
        peers.update(all);
    }

    public void onDatagram(InetSocketAddress from, DirectBuffer buffer, int offset, int length, long nowNs) {
        if (PingPong.REPAIR.isPing(buffer, offset, length) || BlockReply.isPing(buffer, offset, length)) {
            PeerHealth pinger = peers.find(PingPong.sender(buffer, offset));
            if (requester.pong(pinger, from, buffer, offset, nowNs) && pinger != null && !pinger.isAnswering(nowNs)) {
                outstanding.releaseAllOf(pinger);
            }
        } else if (length != Reply.LENGTH) {
            requester.takeProof(outstanding, buffer, offset, length, nowNs);
        } else {
            Errand errand = requester.takeShred(outstanding, buffer, offset, nowNs);
            if (errand != null) {
                DatagramHandler to = errand instanceof BlockGaps block ? block.admission : admission;
                to.onDatagram(from, buffer, offset, ShredView.DATA_LENGTH);
            }
        }
    }

    /** Runs a tick if one is due, and returns how long the caller may wait before it calls again. */
    public long poll(long nowNs) {
        sightings.drain();
        if (nowNs - nextTickNs < 0) {
            return Math.min(REST_NS, nextTickNs - nowNs);
        }
        nextTickNs = nowNs + settings.tickNs();
        gaps.advance(nowNs);
        outstanding.expire(nowNs, this::judge);
        restNs = REST_NS;
        allowance = gaps.isStalled() ? ClientSettings.MAX_REQUESTS_PER_TICK : settings.requestsPerTick();
        askForGaps(nowNs);
        if (blocks != null) {
            blocks.askEach(gaps, settings.settleNs(), nowNs, block -> ask(block, nowNs));
        }
        return Math.min(REST_NS, Math.max(settings.tickNs(), outstanding.isAwaiting() ? 0 : restNs));
    }

    public ClientStatus status() {
        return new ClientStatus(
                gaps.isStalled(), gaps.openCount(), outstanding.unanswered(), peers.knownCount(), peers.status());
    }

    private void askForGaps(long nowNs) {
        boolean awaitsAncestors = false;
        boolean isSampleFresh = false;
        for (SlotGaps slot = gaps.newest(); slot != null && allowance > 0; slot = gaps.openBelow(slot.slot)) {
            // One Orphan request names eleven slots of a run that is missing, so the rest of the run waits for it.
            boolean isCovered = awaitsAncestors && !slot.isKnownToExist();
            awaitsAncestors = isCovered || (!slot.isSeen() && slot.isKnownToExist() && !slot.patience.isProbing());
            if (isCovered || !isReady(slot, nowNs) || pull(slot, nowNs)) {
                continue;
            }
            if (!isSampleFresh) {
                peers.maintain(nowNs);
                isSampleFresh = true;
            }
            if (!peers.covers(slot.slot)) {
                slot.allowPullAgain();
                slot.patience.onMiss(null, nowNs, nowNs);
                slot.patience.pauseUntil(nowNs + POSTPONE_NS * slot.patience.misses());
            } else if (!ask(slot, nowNs)) {
                return;
            }
        }
    }

    private boolean isReady(SlotGaps slot, long nowNs) {
        if (slot.patience.isSpent(slot.isKnownToExist())) {
            gaps.giveUp(slot);
            return false;
        }
        if (!slot.patience.mayAsk(nowNs)) {
            restNs = slot.patience.isPulling() ? 0 : restNs;
            return false;
        }
        long waitNs = slot.waitNs(nowNs);
        if (waitNs <= 0 && leaders.leaderOf(slot.slot) == null) {
            slot.patience.pauseUntil(nowNs + POSTPONE_NS);
            return false;
        }
        restNs = Math.min(restNs, waitNs);
        return waitNs <= 0;
    }

    /** True if the near source is now being waited for. */
    private boolean pull(SlotGaps slot, long nowNs) {
        Patience.Pull pull = new Patience.Pull();
        int tail = slot.takeTailToPull(nowNs);
        int[] indices = slot.takeIndicesToPull(tail, nowNs);
        pull.calls += indices.length > 0 && near.pullIndices(slot.slot, indices, pull) ? 1 : 0;
        pull.calls += tail >= 0 && near.pullTail(slot.slot, tail, pull) ? 1 : 0;
        if (pull.calls == 0) {
            return false;
        }
        slot.patience.awaitPull(pull, nowNs + settings.timeoutNs());
        counters.pulls.increment();
        allowance--;
        return true;
    }

    /** False if no more requests can be sent in this tick. */
    private boolean ask(SlotGaps slot, long nowNs) {
        while (allowance > 0 && !outstanding.isFull() && slot.patience.mayAsk(nowNs)) {
            Query query = slot.next(gaps.isUnseen(slot.slot - 1), nowNs);
            PeerHealth peer = query == null ? null : peers.choose(slot.slot, slot.patience);
            if (query == null || peer == null) {
                break;
            }
            requester.send(outstanding.add(query, slot, peer, nowNs));
            allowance--;
        }
        return peers.hasRoom() && !outstanding.isFull();
    }

    /** False if no more requests can be sent in this tick. */
    private boolean ask(BlockGaps block, long nowNs) {
        long slot = block.block.slot();
        if (!block.patience.mayAsk(nowNs) || leaders.leaderOf(slot) == null) {
            return true;
        }
        peers.maintain(nowNs);
        while (allowance > 0 && !outstanding.isFull() && block.patience.mayAsk(nowNs)) {
            Query query = block.next();
            PeerHealth peer = query == null ? null : peers.choose(slot, block.patience);
            if (query == null || peer == null) {
                break;
            }
            requester.send(outstanding.add(query, block, peer, nowNs));
            allowance--;
        }
        return allowance > 0;
    }

    private void judge(Outstanding.Sent request, long nowNs) {
        if (request.errand instanceof BlockGaps block) {
            judge(request, block, nowNs);
        } else if (request.errand instanceof SlotGaps slot) {
            judge(request, slot, nowNs);
        }
    }

    /** Silence does not count against a peer: it may serve slots well, and know no block ids. */
    private void judge(Outstanding.Sent request, BlockGaps block, long nowNs) {
        if (request.replies > 0) {
            boolean isHit = block.hasGained(request.query, nowNs);
            request.peer.onOutcome(isHit, request.sentNs, nowNs);
            if (isHit) {
                return;
            }
        }
        counters.timeouts.increment();
        block.patience.onMiss(request.peer.peer.key(), request.sentNs, nowNs);
    }

    private void judge(Outstanding.Sent request, SlotGaps slot, long nowNs) {
        boolean isHit = request.replies > 0 && gaps.has(request.replySlot, request.replyIndex);

        // Silence about a slot that may have no block is not the peer's fault.
        if (isHit || slot.isKnownToExist()) {
            request.peer.onOutcome(isHit, request.sentNs, nowNs);
        }
        if (!isHit) {
            counters.timeouts.increment();
        }
        // A genuine shred that was held already is a hit for the peer, yet no progress for the slot.
        Pubkey missed = isHit ? slot.patience.lastMissed() : request.peer.peer.key();
        if (slot.patience.onMiss(missed, request.sentNs, nowNs) && slot.patience.isProbing()) {
            slot.allowPullAgain();
        }
    }
}
