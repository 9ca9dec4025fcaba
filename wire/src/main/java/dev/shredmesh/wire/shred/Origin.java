package dev.shredmesh.wire.shred;

/** The way by which a shred reached this node. */
public enum Origin {
    /** The operator's own feed, unicast or multicast. */
    FEED(0),
    /** The TVU socket that gossip advertises. */
    TURBINE(1),
    /** A mesh peer's stream. */
    MESH(2),
    /** The answer to a repair request or a mesh pull. */
    REPAIR(3);

    private static final Origin[] BY_CODE = values();

    private final int code;

    Origin(int code) {
        this.code = code;
    }

    public static Origin of(int code) {
        return BY_CODE[code];
    }

    /** The number under which this is stored, which never changes. */
    public int code() {
        return code;
    }
}
