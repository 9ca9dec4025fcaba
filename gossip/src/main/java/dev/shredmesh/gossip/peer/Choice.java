package dev.shredmesh.gossip.peer;

/** Why a peer is tried. The names, in lower case, are metric labels. */
public enum Choice {
    /** The operator named it. */
    PINNED,
    /** A place is free, and no peer in use is in its network. */
    NEW_NETWORK,
    /** A place is free, and every eligible candidate shares a network with a peer in use. */
    SHARED_NETWORK,
    /** It may take the place of a peer that is due for rotation. */
    CHALLENGER
}
