package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.Origin;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Sorts what arrives on the mesh socket, on the thread that reads it, and allocates nothing. A shred counts only if it
 * bears the secret id of a live session, so nobody who merely knows the addresses can get an honest upstream blamed.
 */
public final class Inflow {
    /** Where the shred begins in a datagram that {@link #sort} calls one. */
    public static final int SHRED_OFFSET = Header.LENGTH;

    /** Upstream sessions at once. A session's slot is the low bits of its id. */
    static final int SLOTS = 24;

    static final int SLOT_MASK = 31;
    private static final int TAG_ID_MASK = 0xFF_FFFF;
    private static final int TAG_HOPS_SHIFT = 24;
    private static final int TAG_MARK = 1 << 30;

    private final AtomicReferenceArray<@Nullable SessionYield> slots = new AtomicReferenceArray<>(SLOT_MASK + 1);
    private final EnumCounters<Rejection> rejections;
    private boolean isDiscreet;

    /** What to do with a datagram. */
    public enum Verdict {
        /** Offer what follows the header for admission. */
        SHRED,
        /** Hand it to {@link Mesh#onControl}. */
        CONTROL,
        DROP
    }

    Inflow(Metrics metrics) {
        rejections = Rejection.counters(metrics);
    }

    /** For a shred, starts {@code arrival} over as one that is neither trusted nor restricted. */
    public Verdict sort(DirectBuffer buffer, int offset, int length, Arrival arrival) {
        if (!Header.isAt(buffer, offset, length) || length > Header.MAX_DATAGRAM) {
            return drop(Rejection.MALFORMED);
        }
        int kind = Header.kindCode(buffer, offset);
        boolean isStreamed = kind == Kind.SHRED.code;
        if ((!isStreamed && kind != Kind.PULLED_SHRED.code) || Header.version(buffer, offset) != Header.VERSION) {
            return Verdict.CONTROL;
        }
        long sessionId = Header.sessionId(buffer, offset);
        SessionYield intake = slots.get(slotOf(sessionId));
        if (intake == null || intake.sessionId != sessionId) {
            return drop(Rejection.UNKNOWN_SESSION);
        }
        if (!(isStreamed ? intake.takesStream : intake.takesPulls)) {
            return drop(Rejection.UNASKED);
        }
        int argument = Header.argument(buffer, offset);
        int hops = isStreamed ? argument : 0;
        if (isStreamed) {
            intake.received.incrementAndGet();
            if (hops < 1 || hops > Header.MAX_HOPS) {
                intake.badHops.incrementAndGet();
                return drop(Rejection.BAD_HOPS);
            }
        }
        arrival.set(isStreamed ? Origin.MESH : Origin.REPAIR, arrival.timeNs())
                .tag(TAG_MARK | hops << TAG_HOPS_SHIFT | ((int) sessionId & TAG_ID_MASK))
                .confidential(isDiscreet && argument == Header.LAST_HOP);
        return Verdict.SHRED;
    }

    /**
     * Before the first datagram, on a node with a private feed: what an upstream may have from one is private here too.
     * Otherwise two such nodes that allow-list each other would each make the other's feed public.
     */
    public void beDiscreet() {
        isDiscreet = true;
    }

    static int slotOf(long sessionId) {
        return (int) sessionId & SLOT_MASK;
    }

    /** The hops that a streamed shred could still make when it was sent here, this one among them. */
    static int hopsOf(Arrival arrival) {
        return (arrival.tag() & ~TAG_MARK) >>> TAG_HOPS_SHIFT;
    }

    /** Null unless the shred came through a session that is still open. */
    @Nullable
    SessionYield intakeOf(Arrival arrival) {
        int tag = arrival.tag();
        SessionYield intake = (tag & TAG_MARK) == 0 ? null : slots.get(slotOf(tag));
        return intake != null && (((int) intake.sessionId ^ tag) & TAG_ID_MASK) == 0 ? intake : null;
    }

    void open(SessionYield intake) {
        slots.set(slotOf(intake.sessionId), intake);
    }

    void close(long sessionId) {
        slots.set(slotOf(sessionId), null);
    }

    private Verdict drop(Rejection reason) {
        rejections.increment(reason);
        return Verdict.DROP;
    }
}
