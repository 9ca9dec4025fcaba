package dev.shredmesh.wire.shred;

import dev.shredmesh.wire.net.Endpoint;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/** How and when a datagram came. It is reused: copy it to keep it. */
public final class Arrival {
    /** The bytes that {@link #write} takes. The layout is for queues inside one process, not for storage. */
    public static final int LENGTH = 32;

    private static final int TRUSTED = 1;
    private static final int RESTRICTED = 2;
    private static final int CONFIDENTIAL = 4;
    private static final int FINAL = 8;

    private final Endpoint source = new Endpoint();
    private Origin origin = Origin.FEED;
    private long timeNs;
    private int tag;
    private int flags;

    /** Starts over: no flag set, and a tag of 0. The source is left as it is. */
    public Arrival set(Origin origin, long timeNs) {
        this.origin = origin;
        this.timeNs = timeNs;
        this.tag = 0;
        this.flags = 0;
        return this;
    }

    public Arrival set(Arrival that) {
        set(that.origin, that.timeNs).tag(that.tag).source.set(that.source);
        flags = that.flags;
        return this;
    }

    public Origin origin() {
        return origin;
    }

    /** On the monotonic clock. */
    public long timeNs() {
        return timeNs;
    }

    public Endpoint source() {
        return source;
    }

    /** Belongs to the protocol that brought the shred, such as the mesh's peer and hop budget. */
    public int tag() {
        return tag;
    }

    public Arrival tag(int tag) {
        this.tag = tag;
        return this;
    }

    /** Whether the operator has waived the leader's signature for this feed. */
    public boolean isTrusted() {
        return (flags & TRUSTED) != 0;
    }

    public Arrival trusted(boolean isTrusted) {
        return flag(TRUSTED, isTrusted);
    }

    /** Whether this may be a private feed, which source gating keeps from strangers in the mesh. */
    public boolean isRestricted() {
        return (flags & RESTRICTED) != 0;
    }

    public Arrival restricted(boolean isRestricted) {
        return flag(RESTRICTED, isRestricted);
    }

    /** Whether this is of a private feed: until a public source brings the shred, no stranger gets it by any way. */
    public boolean isConfidential() {
        return (flags & CONFIDENTIAL) != 0;
    }

    public Arrival confidential(boolean isConfidential) {
        return flag(CONFIDENTIAL, isConfidential);
    }

    /** Whether the shred is proven to be of a finalized block, which no number of rival versions may keep out. */
    public boolean isOfFinalBlock() {
        return (flags & FINAL) != 0;
    }

    public Arrival ofFinalBlock(boolean isOfFinalBlock) {
        return flag(FINAL, isOfFinalBlock);
    }

    public void write(MutableDirectBuffer buffer, int offset) {
        buffer.putLong(offset, timeNs);
        buffer.putLong(offset + 8, source.high());
        buffer.putLong(offset + 16, source.low());
        buffer.putInt(offset + 24, tag);
        buffer.putChar(offset + 28, (char) source.port());
        buffer.putByte(offset + 30, (byte) origin.code());
        buffer.putByte(offset + 31, (byte) flags);
    }

    public Arrival read(DirectBuffer buffer, int offset) {
        timeNs = buffer.getLong(offset);
        source.set(buffer.getLong(offset + 8), buffer.getLong(offset + 16), buffer.getChar(offset + 28));
        tag = buffer.getInt(offset + 24);
        origin = Origin.of(buffer.getByte(offset + 30));
        flags = buffer.getByte(offset + 31);
        return this;
    }

    private Arrival flag(int flag, boolean isSet) {
        flags = isSet ? flags | flag : flags & ~flag;
        return this;
    }
}
