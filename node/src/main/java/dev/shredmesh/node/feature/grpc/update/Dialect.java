package dev.shredmesh.node.feature.grpc.update;

/** Yellowstone's two streams, which number the same things differently. */
public enum Dialect {
    SUBSCRIBE(6, 9, 11),
    DESHRED(3, 4, 5);

    /** In both, the field for the names of the filters that an update passed. */
    public static final int FILTERS = 1;

    private static final long NS_PER_SECOND = 1_000_000_000;

    private final int pingField;
    private final int pongField;
    private final int createdAtField;

    Dialect(int pingField, int pongField, int createdAtField) {
        this.pingField = pingField;
        this.pongField = pongField;
        this.createdAtField = createdAtField;
    }

    public ProtoWriter ping(long timeNs) {
        ProtoWriter out = new ProtoWriter();
        out.end(out.begin(pingField));
        return stamp(out, timeNs);
    }

    public ProtoWriter pong(int id, long timeNs) {
        ProtoWriter out = new ProtoWriter();
        int pong = out.begin(pongField);
        out.number(1, id).end(pong);
        return stamp(out, timeNs);
    }

    ProtoWriter stamp(ProtoWriter out, long timeNs) {
        int createdAt = out.begin(createdAtField);
        out.number(1, timeNs / NS_PER_SECOND).number(2, timeNs % NS_PER_SECOND).end(createdAt);
        return out;
    }
}
