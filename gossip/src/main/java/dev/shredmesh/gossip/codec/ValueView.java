package dev.shredmesh.gossip.codec;

import static dev.shredmesh.gossip.codec.MalformedMessageException.require;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Sha256;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.key.Verifier;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.BitSet;

/**
 * One signed value, read in place: its received bytes are what is hashed, verified, stored and passed on. It is valid
 * until its {@link MessageView} reads the next datagram.
 */
public final class ValueView {
    private static final int VOTE_INDEXES = 32;
    private static final int EPOCH_SLOTS_INDEXES = 255;
    private static final int DUPLICATE_SHRED_INDEXES = 512;
    private static final int MAX_SLOTS_IN_BLOCK = 16_384;
    private static final int LEGACY_SOCKETS = 10;
    private static final int SLOT_AND_HASH_LENGTH = Long.BYTES + Sha256.LENGTH;

    private final BincodeReader in;
    private final MessageDigest sha256 = Sha256.newDigest();
    private final BitSet scratch = new BitSet();
    private final byte[] hash = new byte[Sha256.LENGTH];
    private boolean hashed;
    private int offset;
    private int length;
    private ValueKind kind = ValueKind.CONTACT_INFO;
    private Flaw flaw = Flaw.NONE;
    private Pubkey origin = Pubkey.of(new byte[Pubkey.LENGTH]);
    private int index;
    private long wallclockMs;
    private long slot;
    private int outsetAt;
    private long outsetUs;
    private int shredVersion;

    ValueView(BincodeReader in) {
        this.in = in;
    }

    public ValueKind kind() {
        return kind;
    }

    public Flaw flaw() {
        return flaw;
    }

    public Pubkey origin() {
        return origin;
    }

    /** Tells apart an origin's values of one kind. Zero for the kinds of which it has only one. */
    public int index() {
        return index;
    }

    public long wallclockMs() {
        return wallclockMs;
    }

    /** The lowest slot, the slot voted for, or that of a duplicate shred, full snapshot or restart. Otherwise zero. */
    public long slot() {
        return slot;
    }

    /** Zero unless this is a {@link ContactInfo}. */
    public long outsetUs() {
        return outsetUs;
    }

    /** Zero unless this is a {@link ContactInfo}. */
    public int shredVersion() {
        return shredVersion;
    }

    public int length() {
        return length;
    }

    /** The SHA-256 of the value, in an array that the view owns. */
    public byte[] hash() {
        if (!hashed) {
            sha256.update(in.bytes(), offset, length);
            Sha256.finish(sha256, hash, 0);
            hashed = true;
        }
        return hash;
    }

    public boolean verify(Verifier verifier) {
        int signed = Signer.SIGNATURE_LENGTH;
        return verifier.verify(origin, in.bytes(), offset + signed, length - signed, in.bytes(), offset);
    }

    public void copyTo(byte[] destination) {
        System.arraycopy(in.bytes(), offset, destination, 0, length);
    }

    public boolean isSameAs(byte[] value, int valueLength) {
        return Arrays.equals(in.bytes(), offset, offset + length, value, 0, valueLength);
    }

    /** Whether this {@link ContactInfo} differs from another of its origin only in wallclock and signature. */
    public boolean isRefreshOf(byte[] value, int valueLength) {
        return length == valueLength
                && Arrays.equals(in.bytes(), outsetAt, offset + length, value, outsetAt - offset, valueLength);
    }

    /** Decodes a value of the kind {@link ValueKind#CONTACT_INFO}. */
    public ContactInfo contactInfo() {
        try {
            return ContactInfo.read(origin, new BincodeReader(in.bytes()).range(outsetAt, offset + length));
        } catch (MalformedMessageException e) {
            throw new IllegalStateException("a " + kind + " is no ContactInfo", e);
        }
    }

    void read() throws MalformedMessageException {
        offset = in.skip(Signer.SIGNATURE_LENGTH);
        kind = ValueKind.read(in);
        flaw = kind.isRetired() ? Flaw.RETIRED_KIND : Flaw.NONE;
        hashed = false;
        slot = 0;
        outsetUs = 0;
        shredVersion = 0;
        index = switch (kind) {
            case VOTE -> below(VOTE_INDEXES, in.u8());
            case LOWEST_SLOT -> below(1, in.u8());
            case EPOCH_SLOTS -> below(EPOCH_SLOTS_INDEXES, in.u8());
            case DUPLICATE_SHRED -> below(DUPLICATE_SHRED_INDEXES, in.u16());
            default -> 0;
        };
        origin = in.key();
        readBeforeWallclock();
        wallclockMs = BincodeReader.checkClockOrSlot(kind == ValueKind.CONTACT_INFO ? in.varU64() : in.u64());
        readAfterWallclock();
        length = in.position() - offset;
    }

    private void readBeforeWallclock() throws MalformedMessageException {
        switch (kind) {
            case VOTE -> slot = VoteTransaction.skip(in);
            case LOWEST_SLOT -> {
                long root = in.u64();
                slot = in.clockOrSlot();
                require((root | in.u64() | in.u64()) == 0, "a LowestSlot uses its retired fields");
            }
            case EPOCH_SLOTS -> readEpochSlots();
            case SNAPSHOT_HASHES -> {
                slot = in.clockOrSlot();
                in.skip(Sha256.LENGTH);
                for (int left = in.count(SLOT_AND_HASH_LENGTH); left > 0; left--) {
                    require(in.clockOrSlot() > slot, "an incremental snapshot is not after the full one");
                    in.skip(Sha256.LENGTH);
                }
            }
            case LEGACY_CONTACT_INFO -> {
                for (int i = 0; i < LEGACY_SOCKETS; i++) {
                    in.skip(ContactInfo.ipLength(in) + Short.BYTES);
                }
            }
            case LEGACY_SNAPSHOT_HASHES, ACCOUNTS_HASHES -> in.skipVector(SLOT_AND_HASH_LENGTH);
            default -> {}
        }
    }

    private void readAfterWallclock() throws MalformedMessageException {
        switch (kind) {
            case CONTACT_INFO -> {
                outsetAt = in.position();
                outsetUs = in.u64();
                shredVersion = in.u16();
                NodeVersion.read(in);
                flaw = ContactInfo.skipSockets(in, scratch);
            }
            case DUPLICATE_SHRED -> {
                slot = in.u64();
                in.skip(Integer.BYTES + Byte.BYTES); // No longer used, and any value will do.
                int chunks = in.u8();
                below(chunks, in.u8());
                in.skipVector(1);
            }
            case RESTART_LAST_VOTED_FORK_SLOTS -> {
                readRestartOffsets();
                slot = in.u64();
                in.skip(Sha256.LENGTH + Short.BYTES);
            }
            case RESTART_HEAVIEST_FORK -> {
                slot = in.u64();
                in.skip(Sha256.LENGTH + Long.BYTES + Short.BYTES);
            }
            case LEGACY_CONTACT_INFO -> in.skip(Short.BYTES);
            case LEGACY_VERSION, VERSION -> {
                in.skip(3 * Short.BYTES);
                in.skipOption(Integer.BYTES);
                in.skip(kind == ValueKind.VERSION ? Integer.BYTES : 0);
            }
            case NODE_INSTANCE -> in.skip(2 * Long.BYTES);
            default -> {}
        }
    }

    /** Compressed blocks are never inflated: nothing here reads them. */
    private void readEpochSlots() throws MalformedMessageException {
        for (int left = in.count(1); left > 0; left--) {
            boolean compressed = in.tag(2) == 0;
            in.clockOrSlot();
            require(in.clockOrSlot() < MAX_SLOTS_IN_BLOCK, "an EpochSlots block is too long");
            if (compressed) {
                in.skipVector(1);
            } else {
                int storage = in.option() ? in.skipVector(1) : 0;
                require(in.bitCount(storage) == storage * Byte.SIZE, "an EpochSlots block ends inside a byte");
            }
        }
    }

    private void readRestartOffsets() throws MalformedMessageException {
        boolean runLengths = in.tag(2) == 0;
        if (runLengths) {
            for (int left = in.count(1); left > 0; left--) {
                in.varU16();
            }
        } else {
            in.bitCount(in.option() ? in.skipVector(1) : 0);
        }
    }

    private static int below(int limit, int index) throws MalformedMessageException {
        require(index < limit, "an index is out of range");
        return index;
    }
}
