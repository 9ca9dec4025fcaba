package dev.shredmesh.transfer.link;

/**
 * Why a stream ended or could not be opened.
 *
 * @param message one line for the user, with the cause and the next step
 */
public record LinkFailure(Kind kind, String message) {
    /** The peer ended the stream in good order. */
    public static final LinkFailure CLOSED = new LinkFailure(Kind.CLOSED, "the peer closed the stream");

    /** The causes that an engine tells apart. */
    public enum Kind {
        /** Every message that the peer sent has been delivered. */
        CLOSED,
        /** The peer aborted the stream, or the connection broke. */
        LOST,
        /** No path to the peer was found. */
        UNREACHABLE,
        /** One end has not added the other, another key answered, or a carrier grants nothing. Trying again does not help. */
        REFUSED,
        /** A carrier's budget, grant time or circuit time is used up or too small. Its operator can extend it. */
        CARRIER_LIMIT
    }
}
