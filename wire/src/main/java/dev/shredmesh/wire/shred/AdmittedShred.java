package dev.shredmesh.wire.shred;

/**
 * A shred that was let through, with what is known of it. It and all that it returns are reused, and valid only during
 * the call that it is passed to.
 */
public final class AdmittedShred {
    private final ShredView shred = new ShredView();
    private final Arrival arrival = new Arrival();
    private final byte[] root = new byte[MerkleTree.ROOT_LENGTH];
    private boolean isRebuilt;
    private boolean isVerified;

    public ShredView shred() {
        return shred;
    }

    /**
     * For a rebuilt shred, the arrival of the shred that completed its set; restricted if any shred of the set was.
     */
    public Arrival arrival() {
        return arrival;
    }

    /** The Merkle root of the shred's FEC set. Shreds of different roots never belong together. */
    public byte[] root() {
        return root;
    }

    public boolean isRebuilt() {
        return isRebuilt;
    }

    /** False only for a trusted feed's shred, whose leader's signature was not checked. */
    public boolean isVerified() {
        return isVerified;
    }

    public AdmittedShred mark(boolean isRebuilt, boolean isVerified) {
        this.isRebuilt = isRebuilt;
        this.isVerified = isVerified;
        return this;
    }
}
