package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.DropReason;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredView;
import java.util.EnumSet;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Decides, on the hot thread, which admitted shreds are streamed, to whom, and with how many hops left; and credits or
 * blames the upstream that brought each. It allocates nothing.
 *
 * <p>A word for each cell of the cache records which upstreams have sent that shred and which audience has been offered
 * it. So nobody is sent a shred twice or sent it back, and a shred whose first copy could not go out (gated, repaired,
 * or out of hops) still goes out when a copy comes that can.
 */
public final class Outflow {
    private static final int EVERYONE = FanOut.ALLOWLISTED | FanOut.STRANGERS;
    private static final Set<DropReason> NOT_THE_SENDERS_FAULT = EnumSet.of(
            DropReason.QUEUE_FULL,
            // Anyone's flood can fill the queue in which a new upstream's shreds wait.
            DropReason.FORGERY_FLOOD,
            DropReason.WRONG_VERSION,
            DropReason.SLOT_TOO_NEW,
            DropReason.SLOT_TOO_OLD,
            DropReason.BAD_INDEX,
            DropReason.UNKNOWN_LEADER,
            DropReason.OWN_SLOT,
            DropReason.TOO_MANY_VERSIONS);

    final FanOut fanOut;
    final EnumCounters<LoopDrop> loopDrops;
    final Counter offeredToAllowlisted;
    final Counter offeredToStrangers;
    final Counter gated;
    final Counter unverified;
    /** Distinct shreds that came over any stream or feed: the whole of which an upstream's firsts are a share. */
    final AtomicLong arrivals = new AtomicLong();

    private final Inflow inflow;
    private final int[] marksByCell;
    private volatile boolean isGating;

    Outflow(Inflow inflow, FanOut fanOut, boolean isGating, int cacheCells, Metrics metrics) {
        this.inflow = inflow;
        this.fanOut = fanOut;
        this.isGating = isGating;
        marksByCell = new int[cacheCells];
        loopDrops = fanOut.loopDrops;
        String offered = "sof_mesh_offered_shreds_total";
        String help = "Shreds that a subscriber would be streamed.";
        offeredToAllowlisted = metrics.counter(offered, help, "audience", "allowlisted");
        offeredToStrangers = metrics.counter(offered, help, "audience", "strangers");
        gated = metrics.counter(
                "sof_udp_relay_source_filtered_packets_total",
                "Shreds that source gating or SOF_FEED_PRIVATE kept from strangers.");
        unverified = metrics.counter(
                "sof_mesh_unverified_shreds_total", "Shreds of a trusted feed, kept from strangers as unverified.");
    }

    public void onShred(AdmittedShred admitted, int cell) {
        Arrival arrival = admitted.arrival();
        SessionYield intake = inflow.intakeOf(arrival);
        if (arrival.origin() != Origin.REPAIR && !admitted.isRebuilt()) {
            arrivals.setOpaque(arrivals.getPlain() + 1);
            if (intake != null) {
                intake.firsts.incrementAndGet();
            }
        }
        boolean isSentByPeer = intake != null && !admitted.isRebuilt() && arrival.origin() == Origin.MESH;
        int holders = intake == null ? 0 : intake.holderBit();
        int offered = offer(admitted.shred(), arrival, admitted.isVerified(), holders, true);
        marksByCell[cell] = offered | (isSentByPeer ? holders : 0);
    }

    /** {@code cell} holds the first copy, or is negative if that has left the cache. */
    public void onDuplicate(ShredView shred, Arrival arrival, int cell) {
        if (cell < 0 || arrival.origin() == Origin.REPAIR) {
            return;
        }
        int marks = marksByCell[cell];
        SessionYield intake = inflow.intakeOf(arrival);
        if (intake != null) {
            if ((marks & intake.holderBit()) != 0) {
                intake.repeats.incrementAndGet();
                loopDrops.increment(LoopDrop.REPEAT);
                return;
            }
            intake.lates.incrementAndGet();
            marks |= intake.holderBit();
        }
        boolean isSettled = (marks & EVERYONE) == EVERYONE;
        marksByCell[cell] = isSettled ? marks : marks | offer(shred, arrival, !arrival.isTrusted(), marks, false);
    }

    public void onDrop(Arrival arrival, DropReason reason) {
        SessionYield intake = inflow.intakeOf(arrival);
        if (intake != null && !NOT_THE_SENDERS_FAULT.contains(reason)) {
            intake.forgeries.incrementAndGet();
        }
    }

    /** From the control thread. */
    void gate(boolean isOn) {
        isGating = isOn;
    }

    public void flush() {
        fanOut.flush();
    }

    /** Returns the audiences that are offered the shred now, of those that {@code marks} does not have yet. */
    private int offer(ShredView shred, Arrival arrival, boolean isVerified, int marks, boolean isFirstCopy) {
        if (arrival.origin() == Origin.REPAIR) {
            return 0;
        }
        int hops = arrival.origin() == Origin.MESH ? Inflow.hopsOf(arrival) - 1 : Header.MAX_HOPS;
        if (hops < 1) {
            loopDrops.increment(LoopDrop.HOP_BUDGET);
            return 0;
        }
        boolean isGated = arrival.isConfidential() || (isGating && arrival.isRestricted());
        boolean isPublic = isVerified && !isGated;
        if (!isPublic && isFirstCopy) {
            (isGated ? gated : unverified).increment();
        }
        int audiences = (isPublic ? EVERYONE : FanOut.ALLOWLISTED) & ~marks;
        if ((audiences & FanOut.ALLOWLISTED) != 0) {
            offeredToAllowlisted.increment();
        }
        if ((audiences & FanOut.STRANGERS) != 0) {
            offeredToStrangers.increment();
        }
        if (audiences != 0) {
            fanOut.add(
                    shred,
                    audiences | (marks & ~EVERYONE),
                    arrival.isConfidential() ? Header.LAST_HOP : hops,
                    arrival.timeNs());
        }
        return audiences;
    }
}
