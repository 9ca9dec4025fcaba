package dev.shredmesh.gossip.cluster;

/** Why a whole message was not acted on, or not sent. */
enum Drop {
    MALFORMED,
    /** This node does not know its own address and shred version yet. */
    NOT_JOINED,
    BAD_SIGNATURE,
    OVER_SIGNATURE_BUDGET,
    STALE,
    OTHER_SHRED_VERSION,
    /** A pong that answers no ping, or a prune that is not about our pushes. */
    UNSOLICITED,
    /** A pull request from an address that has not ponged. It earns a ping. */
    UNPROVEN_ADDRESS,
    OVER_PULL_BUDGET,
    PUSH_QUEUE_FULL,
    WAITING_ROOM_FULL,
    SEND_FAILED
}
