package dev.shredmesh.gossip.cluster;

/** What became of one received value. */
enum ValueFate {
    STORED,
    DUPLICATE,
    /** The table holds a newer one. */
    OUTDATED,
    /** Its wallclock is too far from ours. */
    STALE,
    /** Signed with our own key. */
    OWN,
    /** Of a retired kind, or with a part that validators refuse. */
    UNFORWARDABLE,
    OTHER_SHRED_VERSION,
    UNUSABLE_ADDRESS,
    UNKNOWN_ORIGIN,
    AWAITING_PONG,
    OVER_CARGO_BUDGET,
    OVER_SIGNATURE_BUDGET,
    BAD_SIGNATURE,
    TABLE_FULL
}
