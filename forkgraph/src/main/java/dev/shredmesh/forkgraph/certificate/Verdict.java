package dev.shredmesh.forkgraph.certificate;

/** What came of checking a certificate. The names, in lower case, are metric labels. */
public enum Verdict {
    HELD_FAST,
    HELD_SLOW,
    /** It fails against a table that is known to be right. */
    FORGED,
    /** It fails against an estimated table, which may be the one at fault. */
    INCONCLUSIVE,
    /** There is no table for its epoch. */
    UNCHECKED;

    public boolean hasHeld() {
        return this == HELD_FAST || this == HELD_SLOW;
    }
}
