package dev.shredmesh.gossip.codec;

/** The sockets of a {@code ContactInfo} that shredmesh reads or advertises. Others are carried unread. */
public enum SocketKind {
    GOSSIP(0),
    SERVE_REPAIR(4),
    TVU(10),
    /** Private to shredmesh, and far above the official tags, which grow from 0. */
    MESH(201);

    private final int tag;

    SocketKind(int tag) {
        this.tag = tag;
    }

    public int tag() {
        return tag;
    }
}
