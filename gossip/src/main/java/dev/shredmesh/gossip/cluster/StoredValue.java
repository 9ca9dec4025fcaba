package dev.shredmesh.gossip.cluster;

import dev.shredmesh.gossip.codec.Flaw;
import dev.shredmesh.gossip.codec.Partition;
import dev.shredmesh.gossip.codec.ValueKind;
import dev.shredmesh.gossip.codec.ValueView;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Sha256;
import java.util.Arrays;

/**
 * A verified value, as the bytes that arrived. A newer value of the same label is written over it, so a table in its
 * steady state leaves the collector nothing to move.
 */
final class StoredValue {
    final Pubkey origin;
    final ValueKind kind;
    final int label;
    final byte[] hash = new byte[Sha256.LENGTH];
    byte[] bytes = new byte[0];
    int length;
    long prefix;
    long wallclockMs;
    long outsetUs;
    /** How many times it has been pushed to us. */
    int copies;

    int placeInShard;
    boolean isQueued;
    boolean isForwardable;

    StoredValue(ValueView value) {
        origin = value.origin();
        kind = value.kind();
        label = labelOf(value);
        set(value);
    }

    /** What tells an origin's values apart. */
    static int labelOf(ValueView value) {
        return value.kind().tag() << Short.SIZE | value.index();
    }

    void set(ValueView value) {
        length = value.length();
        if (bytes.length < length) {
            bytes = new byte[length];
        }
        value.copyTo(bytes);
        System.arraycopy(value.hash(), 0, hash, 0, hash.length);
        prefix = Partition.prefix(hash, 0);
        wallclockMs = value.wallclockMs();
        outsetUs = value.outsetUs();
        isForwardable = value.flaw() == Flaw.NONE;
        copies = 0;
    }

    boolean isSameAs(ValueView value) {
        return value.isSameAs(bytes, length);
    }

    /** The greater outset wins, then the greater wallclock, then the greater hash. */
    boolean yieldsTo(long otherOutsetUs, long otherWallclockMs, byte[] otherHash) {
        if (otherOutsetUs != outsetUs) {
            return Long.compareUnsigned(otherOutsetUs, outsetUs) > 0;
        }
        return otherWallclockMs != wallclockMs
                ? otherWallclockMs > wallclockMs
                : Arrays.compareUnsigned(otherHash, hash) > 0;
    }

    boolean yieldsTo(ValueView value) {
        return yieldsTo(value.outsetUs(), value.wallclockMs(), value.hash());
    }
}
