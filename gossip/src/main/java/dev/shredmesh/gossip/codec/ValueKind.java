package dev.shredmesh.gossip.codec;

/** The kinds of signed value, in the order of their tags. */
public enum ValueKind {
    LEGACY_CONTACT_INFO(0),
    VOTE(1),
    LOWEST_SLOT(2),
    LEGACY_SNAPSHOT_HASHES(3),
    ACCOUNTS_HASHES(4),
    EPOCH_SLOTS(5),
    LEGACY_VERSION(6),
    VERSION(7),
    NODE_INSTANCE(8),
    DUPLICATE_SHRED(9),
    SNAPSHOT_HASHES(10),
    CONTACT_INFO(11),
    RESTART_LAST_VOTED_FORK_SLOTS(12),
    RESTART_HEAVIEST_FORK(13);

    private static final ValueKind[] BY_TAG = values();

    private final int tag;

    ValueKind(int tag) {
        this.tag = tag;
    }

    static ValueKind read(BincodeReader in) throws MalformedMessageException {
        return BY_TAG[in.tag(BY_TAG.length)];
    }

    public int tag() {
        return tag;
    }

    /** Whether shredmesh reads this kind. It only passes on the others, its cargo. */
    public boolean isRead() {
        return this == CONTACT_INFO || this == LOWEST_SLOT;
    }

    boolean isRetired() {
        return switch (this) {
            case LEGACY_CONTACT_INFO, LEGACY_SNAPSHOT_HASHES, ACCOUNTS_HASHES, LEGACY_VERSION, VERSION, NODE_INSTANCE ->
                true;
            default -> false;
        };
    }
}
