package dev.shredmesh.gossip.mesh;

/** The rules that keep a shred from going round. The names, in lower case, are metric labels. */
enum LoopDrop {
    /** It has made its last hop. */
    HOP_BUDGET,
    /** The subscriber is a peer that sent it here. */
    ORIGIN,
    /** The same upstream has sent it before. */
    REPEAT
}
