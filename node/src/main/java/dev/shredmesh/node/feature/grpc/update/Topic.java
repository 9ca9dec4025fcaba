package dev.shredmesh.node.feature.grpc.update;

import java.util.List;

/** The kinds of update that a filter can tell apart, each with its field in the two streams; 0 where it has none. */
public enum Topic {
    TRANSACTION(4, 2),
    /** Again, in the new bank: it had overtaken the UpdateParent that comes before it. */
    REISSUED_TRANSACTION(4, 0),
    ENTRY(8, 0),
    ENTRY_UPDATE_PARENT(13, 0),
    DESHRED_UPDATE_PARENT(0, 7),
    FOOTER(12, 0),
    FOOTER_WITH_CERTIFICATES(12, 0),
    META_PROCESSED(7, 0),
    META_CONFIRMED(7, 0),
    META_FINALIZED(7, 0),
    PROCESSED(3, 6),
    CONFIRMED(3, 6),
    FINALIZED(3, 6),
    FIRST_SHRED_RECEIVED(3, 6),
    COMPLETED(3, 6),
    CREATED_BANK(3, 6),
    DEAD(3, 6);

    /** By the numbers of {@code SlotStatus}. The first three are also those of {@code CommitmentLevel}. */
    public static final List<Topic> STATUSES =
            List.of(PROCESSED, CONFIRMED, FINALIZED, FIRST_SHRED_RECEIVED, COMPLETED, CREATED_BANK, DEAD);

    /** By the numbers of {@code CommitmentLevel}. */
    public static final List<Topic> METAS = List.of(META_PROCESSED, META_CONFIRMED, META_FINALIZED);

    private final int subscribeField;
    private final int deshredField;

    Topic(int subscribeField, int deshredField) {
        this.subscribeField = subscribeField;
        this.deshredField = deshredField;
    }

    public boolean isTransaction() {
        return this == TRANSACTION || this == REISSUED_TRANSACTION;
    }

    public boolean isIn(Dialect dialect) {
        return field(dialect) != 0;
    }

    int field(Dialect dialect) {
        return dialect == Dialect.SUBSCRIBE ? subscribeField : deshredField;
    }
}
