package dev.shredmesh.repair.server;

/** Why a datagram got no shred. The names, in lower case, are metric labels. */
enum Refusal {
    MALFORMED(Group.ERROR),
    UNSUPPORTED_TAG(Group.ERROR),
    BAD_SOURCE(Group.ERROR),
    WRONG_RECIPIENT(Group.ERROR),
    BAD_TIMESTAMP(Group.ERROR),
    BAD_SIGNATURE(Group.ERROR),
    BAD_PONG(Group.ERROR),
    SEND_FAILED(Group.ERROR),
    /** Its key has not ponged from its address. */
    UNPROVEN(Group.HANDSHAKE),
    STRANGER_RATE(Group.RATE_LIMITED),
    FORGER(Group.RATE_LIMITED),
    PEER_RATE(Group.RATE_LIMITED),
    UNSTAKED_BUDGET(Group.RATE_LIMITED),
    BUDGET(Group.RATE_LIMITED),
    QUEUE_FULL(Group.QUEUE);

    final Group group;

    enum Group {
        ERROR,
        HANDSHAKE,
        RATE_LIMITED,
        QUEUE
    }

    Refusal(Group group) {
        this.group = group;
    }
}
