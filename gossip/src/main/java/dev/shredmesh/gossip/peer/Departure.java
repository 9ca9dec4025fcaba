package dev.shredmesh.gossip.peer;

/** Why a peer is no longer used or tried. The names, in lower case, are metric labels. */
public enum Departure {
    FAILED,
    MISBEHAVED,
    /** It has no room, or nothing to give. */
    BUSY,
    /** It gave nothing, and another does. */
    STALE,
    /** No source names it any more. */
    EXPIRED,
    LOW_SCORE,
    /** It shares a network with another peer in use, and there was a choice. */
    SAME_NETWORK,
    TENURE,
    /** The pool's owner removed it, or it has a new address. */
    REMOVED
}
