package dev.shredmesh.gossip.mesh;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Gives the stream to as many subscribers as the fanout allows and the budget can feed whole: allow-listed ones first,
 * then those that have a seat, then the longest waiting. The rest are told why they have none.
 */
final class Seating {
    /** A newcomer needs this much more room than an incumbent, so that a rate near the limit does not flap a seat. */
    private static final double HEADROOM = 1.1;

    private static final Comparator<Subscriber> PRIORITY = Comparator.comparing(
                    (Subscriber subscriber) -> !subscriber.isAllowlisted())
            .thenComparing(subscriber -> !subscriber.isSeated);

    private final boolean isStreaming;
    private final FanOut fanOut;
    private final RateMeter forAllowlisted;
    private final RateMeter forStrangers;
    private final RateMeter gated;
    private final RateMeter unverified;
    private StreamLimits limits;
    private List<Seat> seats = List.of();
    private Flow strangersFlow = Flow.IDLE;
    private int freeSeats;

    Seating(MeshSettings settings, Outflow outflow, long nowNs) {
        this.isStreaming = settings.isStreaming();
        this.limits = settings.stream();
        this.fanOut = outflow.fanOut;
        forAllowlisted = new RateMeter(outflow.offeredToAllowlisted, nowNs);
        forStrangers = new RateMeter(outflow.offeredToStrangers, nowNs);
        gated = new RateMeter(outflow.gated, nowNs);
        unverified = new RateMeter(outflow.unverified, nowNs);
        freeSeats = settings.isStreaming() ? limits.fanout() : 0;
    }

    /** Arrange the seats next. */
    void limit(StreamLimits next, long nowNs) {
        limits = next;
        fanOut.limit(next, nowNs);
    }

    /** How many more strangers could be fed whole. */
    int freeSeats() {
        return freeSeats;
    }

    /** Takes the subscribers oldest first, and tells {@code onChange} of each whose flow is now another. */
    void arrange(Collection<Subscriber> subscribers, long nowNs, Consumer<Subscriber> onChange) {
        measure(nowNs);
        List<Seat> taken = new ArrayList<>();
        double sendsPerSec = 0;
        double peakSendsPerSec = 0;
        for (Subscriber subscriber : subscribers.stream().sorted(PRIORITY).toList()) {
            RateMeter rate = subscriber.isAllowlisted() ? forAllowlisted : forStrangers;
            double peak = rate.peakPerSec() * HEADROOM;
            boolean fits = subscriber.isSeated ? fits(sendsPerSec, rate.perSec()) : fits(peakSendsPerSec, peak);
            Flow obstacle = obstacle(subscriber, taken.size(), fits);
            subscriber.isSeated = obstacle == null;
            if (subscriber.isSeated) {
                taken.add(subscriber.seat);
                sendsPerSec += rate.perSec();
                peakSendsPerSec += peak;
            }
            Flow flow = obstacle == null ? seatedFlow(subscriber) : obstacle;
            if (flow != subscriber.flow) {
                subscriber.flow = flow;
                onChange.accept(subscriber);
            }
        }
        double each = forStrangers.peakPerSec() * HEADROOM;
        double affordable = fits(peakSendsPerSec, each) ? (limits.sendsPerSec() - peakSendsPerSec) / each : 0;
        freeSeats = isStreaming ? (int) Math.min(limits.fanout() - taken.size(), affordable) : 0;
        if (!taken.equals(seats)) {
            seats = taken;
            fanOut.seat(taken.toArray(Seat[]::new));
        }
    }

    private @Nullable Flow obstacle(Subscriber subscriber, int seatsTaken, boolean fitsBudget) {
        if (!subscriber.wantsStream || !subscriber.isConfirmed) {
            return Flow.NOT_ASKED;
        }
        if (!isStreaming) {
            return Flow.OFF;
        }
        if (seatsTaken == limits.fanout()) {
            return Flow.FANOUT_FULL;
        }
        return fitsBudget ? null : Flow.BUDGET_FULL;
    }

    private Flow seatedFlow(Subscriber subscriber) {
        if (!subscriber.isAllowlisted()) {
            return strangersFlow;
        }
        return forAllowlisted.isMoving() ? Flow.STREAMING : Flow.IDLE;
    }

    private boolean fits(double spentPerSec, double morePerSec) {
        return morePerSec <= limits.sendsPerPeerPerSec() && spentPerSec + morePerSec <= limits.sendsPerSec();
    }

    /** Gating stays the explanation after the feed falls silent, for whoever looks a little later. */
    private void measure(long nowNs) {
        forAllowlisted.sample(nowNs);
        forStrangers.sample(nowNs);
        gated.sample(nowNs);
        unverified.sample(nowNs);
        if (forStrangers.isMoving()) {
            strangersFlow = Flow.STREAMING;
        } else if (gated.isMoving()) {
            strangersFlow = Flow.GATED;
        } else if (unverified.isMoving()) {
            strangersFlow = Flow.UNVERIFIED;
        } else if (strangersFlow == Flow.STREAMING) {
            strangersFlow = Flow.IDLE;
        }
    }
}
