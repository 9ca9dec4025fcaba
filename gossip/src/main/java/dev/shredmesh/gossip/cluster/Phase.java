package dev.shredmesh.gossip.cluster;

/** How far a node has come in joining its cluster. */
public enum Phase {
    /** It does not know its own address or the shred version yet, and only answers pings. */
    WAITING,
    /** It pulls, but has not announced itself: first it looks for its own key, and for a neighbour's TVU socket. */
    LISTENING,
    ANNOUNCED,
    /** Another instance has its key. It sends nothing more. */
    STOPPED
}
