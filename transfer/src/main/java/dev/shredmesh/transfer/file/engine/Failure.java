package dev.shredmesh.transfer.file.engine;

import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.wire.file.FileErrors;
import java.io.IOException;
import java.util.Arrays;

/** Why a transfer, or one attempt at it, ended. The message is one line with the cause and the next step. */
public final class Failure extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final Kind kind;

    /** The causes, with their codes on the wire. */
    public enum Kind {
        REFUSED(0),
        LOST(1),
        UNREACHABLE(2),
        /** A carrier's limit. The name is a label of the metrics. */
        RELAY_LIMIT(3),
        BUSY(4),
        /** Chunks are still missing, and another attempt can fetch them. */
        INCOMPLETE(5),
        NOT_FOUND(6),
        CHANGED(7),
        DISK(8),
        PROTOCOL(9),
        CANCELLED(10);

        final int code;

        Kind(int code) {
            this.code = code;
        }

        /** A code from a later version is a refusal. */
        static Kind of(int code) {
            return Arrays.stream(values())
                    .filter(kind -> kind.code == code)
                    .findFirst()
                    .orElse(REFUSED);
        }

        public boolean isTransient() {
            return this == LOST || this == UNREACHABLE || this == RELAY_LIMIT || this == BUSY || this == INCOMPLETE;
        }
    }

    public Failure(Kind kind, String message) {
        super(message, null, false, false);
        this.kind = kind;
    }

    public static Failure of(LinkFailure cause) {
        Kind kind =
                switch (cause.kind()) {
                    case CLOSED, LOST -> Kind.LOST;
                    case UNREACHABLE -> Kind.UNREACHABLE;
                    case REFUSED -> Kind.REFUSED;
                    case CARRIER_LIMIT -> Kind.RELAY_LIMIT;
                };
        return new Failure(kind, cause.message());
    }

    public static Failure disk(Object subject, IOException error) {
        String reason = FileErrors.reason(error);
        boolean isFull = reason.contains("space") || reason.contains("quota");
        String next = isFull ? "free some space and run the command again to resume" : "put that right and try again";
        return new Failure(Kind.DISK, subject + ": " + reason + "; " + next);
    }

    public static Failure protocol(String fault) {
        return new Failure(Kind.PROTOCOL, "protocol error: " + fault + "; check that both hosts run the same version");
    }

    public static Failure changed(String name) {
        return new Failure(Kind.CHANGED, name + " changed while it was being read; try again once it is complete");
    }

    /** What stands before the words of a peer's own failure. */
    public static String saidBy(String peer) {
        return peer + " says: ";
    }

    /** Fails the transfer unless the peer has kept a rule of the protocol. */
    public static void require(boolean isKept, String fault) {
        if (!isKept) {
            throw protocol(fault);
        }
    }

    /** The same, for a transfer that has left a checkpoint. */
    public Failure resumable() {
        return new Failure(kind, getMessage() + "; what has arrived is kept, and the same command resumes");
    }

    public Kind kind() {
        return kind;
    }

    @Override
    public String getMessage() {
        return String.valueOf(super.getMessage());
    }
}
