package dev.shredmesh.transfer.file.download;

/** How far one download trusts one peer. Speed plays no part: a slow peer simply claims fewer blocks. */
final class PeerTrust {
    private static final int STRIKES_TO_BAN = 3;
    private static final int ERRORS_TO_DEMOTE = 5;
    private static final int ERRORS_TO_DISCONNECT = 10;

    private int strikes;
    private int errorsInARow;
    private boolean isOnParole;

    /** Clears parole and the run of errors, but no strike. */
    void onGoodBlock() {
        isOnParole = false;
        errorsInARow = 0;
    }

    /** A block that was wrong, or not the one that was due. */
    void onStrike() {
        strikes++;
        isOnParole = true;
    }

    /** The peer said that it could not read a block. */
    void onError() {
        errorsInARow++;
    }

    /** On parole a peer is given one block at a time. */
    boolean isOnParole() {
        return isOnParole;
    }

    boolean isRetryOnly() {
        return errorsInARow >= ERRORS_TO_DEMOTE;
    }

    boolean isBanned() {
        return strikes >= STRIKES_TO_BAN;
    }

    boolean isHopeless() {
        return errorsInARow >= ERRORS_TO_DISCONNECT;
    }
}
