package dev.shredmesh.ringcache;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.MerkleTree;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredChecks;
import dev.shredmesh.wire.shred.ShredListener;
import dev.shredmesh.wire.shred.ShredView;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.agrona.collections.LongHashSet;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Copies a live cache and its dedupe to another, of any size, a little at a time: first every set, then the shreds in
 * their order of arrival, for as long as more come. Only the cache's writer may call it. Times are those of the host's
 * monotonic clock, which all its processes share.
 *
 * <pre>
 * set      signature[64] 0 slot:8 0[6] fec_set_index:4    as in a shred's header
 *          root[32] flags:4 seen:8 withheld:8 created_ns:8
 * shred    length:4, and unless that is 0: stored_ns:8 bytes[length]
 * </pre>
 */
public final class CacheImage {
    private static final int SLOT_OFFSET = 65;
    private static final int FEC_SET_INDEX_OFFSET = 79;
    private static final int HEADER_LENGTH = 83;
    private static final int MAX_RECORD_LENGTH = 256 + ShredView.CODE_LENGTH;

    private final SetTable sets;
    private final ShredRing ring;
    private final byte[] header = new byte[HEADER_LENGTH];
    private final byte[] root = new byte[MerkleTree.ROOT_LENGTH];
    private final byte[] bytes = new byte[ShredView.CODE_LENGTH];
    private final ShredView held = new ShredView();
    private long nextSet;
    private long nextStamp;

    /** The walk of the sets knows of every shred up to this stamp. */
    private long coveredStamp = -1;

    public CacheImage(ShredCache cache) {
        this.sets = cache.sets;
        this.ring = cache.ring;
    }

    /** Writes what is new since the last call. False if there is more than fits. */
    public boolean writeTo(ByteBuffer out) {
        out.order(LITTLE_ENDIAN);
        if (ring.oldestStamp() > Math.max(nextStamp, coveredStamp + 1)) {
            // Shreds have come and gone unseen, and only their sets remember them.
            nextSet = 0;
            coveredStamp = ring.lastStamp();
        }
        for (nextSet = Math.max(nextSet, sets.oldestSerial()); nextSet < sets.nextSerial(); nextSet++) {
            if (out.remaining() < MAX_RECORD_LENGTH) {
                return false;
            }
            writeSet(sets.ofSerial(nextSet), out).putInt(0);
        }
        for (nextStamp = Math.max(nextStamp, ring.oldestStamp()); nextStamp <= ring.lastStamp(); nextStamp++) {
            if (out.remaining() < MAX_RECORD_LENGTH) {
                return false;
            }
            writeShred(ring.ofStamp(nextStamp), out);
        }
        return true;
    }

    /** Adds what {@link #writeTo} wrote. No listener hears of it. Damage is an {@link IllegalArgumentException}, or an underflow. */
    public void readFrom(ByteBuffer in) {
        in.order(LITTLE_ENDIAN);
        while (in.hasRemaining()) {
            int set = readSet(in);
            int length = in.getInt();
            if (length > 0) {
                long storedNs = in.getLong();
                in.get(bytes, 0, Math.min(length, bytes.length));
                ShredView shred = ShredView.of(bytes);
                if (ShredChecks.checkFormat(shred, length) != null
                        || shred.length() != length
                        || shred.slot() != sets.slot(set)
                        || shred.fecSetIndex() != sets.fecSetIndex(set)) {
                    throw new IllegalArgumentException("the image holds a shred that is damaged, or of another set");
                }
                sets.see(set, shred.leaf(), ring.append(shred, SetTable.owner(set, shred.leaf()), storedNs));
            }
        }
    }

    /**
     * Tells of the data shreds among the latest so many, in their order, as if a feed had brought them. A slot that had
     * begun before them is left out.
     */
    public void recall(int shreds, ShredListener listener) {
        AdmittedShred admitted = new AdmittedShred();
        long first = Math.max(ring.oldestStamp(), ring.lastStamp() - shreds + 1);
        LongHashSet cutSlots = new LongHashSet();
        long lastBefore = first == 1 ? 0 : Math.min(first, ring.lastStamp());
        for (long stamp = Math.max(ring.oldestStamp(), first - shreds); stamp <= lastBefore; stamp++) {
            cutSlots.add(sets.slot(ring.owner(ring.ofStamp(stamp)) / ShredView.SHREDS_PER_SET));
        }
        for (long stamp = first; stamp <= ring.lastStamp(); stamp++) {
            int cell = ring.ofStamp(stamp);
            int set = ring.owner(cell) / ShredView.SHREDS_PER_SET;
            ShredView shred = ring.view(cell, admitted.shred());
            if (shred.isData() && !cutSlots.contains(shred.slot()) && sets.cell(set, shred.leaf()) == cell) {
                sets.copyRoot(set, admitted.root());
                admitted.arrival().set(Origin.FEED, ring.storedNs(cell));
                listener.onShred(admitted.mark(false, sets.has(set, SetTable.VERIFIED)));
            }
        }
    }

    private ByteBuffer writeSet(int set, ByteBuffer out) {
        sets.copySignature(set, header);
        Arrays.fill(header, Signer.SIGNATURE_LENGTH, HEADER_LENGTH, (byte) 0);
        sets.copyRoot(set, root);
        int start = out.position();
        return out.put(header)
                .putLong(start + SLOT_OFFSET, sets.slot(set))
                .putInt(start + FEC_SET_INDEX_OFFSET, sets.fecSetIndex(set))
                .put(root)
                .putInt(sets.flags(set))
                .putLong(sets.seen(set))
                .putLong(sets.withheld(set))
                .putLong(sets.createdNs(set));
    }

    private void writeShred(int cell, ByteBuffer out) {
        int set = ring.owner(cell) / ShredView.SHREDS_PER_SET;
        ring.view(cell, held);
        if (sets.cell(set, held.leaf()) == cell) {
            held.buffer().getBytes(held.offset(), bytes, 0, held.length());
            writeSet(set, out)
                    .putInt(held.length())
                    .putLong(ring.storedNs(cell))
                    .put(bytes, 0, held.length());
        }
    }

    private int readSet(ByteBuffer in) {
        in.get(bytes, 0, HEADER_LENGTH).get(root);
        int flags = in.getInt();
        long seen = in.getLong();
        long withheld = in.getLong();
        long createdNs = in.getLong();
        ShredView name = ShredView.of(bytes);
        UnsafeBuffer wanted = new UnsafeBuffer(root);
        int set = sets.find(name.slot(), name.fecSetIndex());
        while (set != SetTable.NONE && !sets.hasRoot(set, wanted)) {
            set = sets.findNext(set, name.slot(), name.fecSetIndex());
        }
        if (set == SetTable.NONE) {
            set = sets.add(name, root, createdNs);
        }
        sets.signature(set, name);
        sets.mark(set, flags);
        for (long left = withheld; left != 0; left &= left - 1) {
            sets.withhold(set, Long.numberOfTrailingZeros(left));
        }
        for (long fresh = seen & ~sets.seen(set); fresh != 0; fresh &= fresh - 1) {
            sets.see(set, Long.numberOfTrailingZeros(fresh), ShredRing.NONE);
        }
        return set;
    }
}
