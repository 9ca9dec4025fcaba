package dev.shredmesh.gossip.mesh;

import java.util.Arrays;

/** How a pull ended, with its number on the wire. The names, in lower case, are metric labels. */
enum PullOutcome {
    /** All that the cache held of it was sent. */
    DONE(1),
    /** It reached its limit of items or bytes. */
    TRUNCATED(2),
    /** The queue was full or a budget spent: ask elsewhere. */
    BUSY(3),
    /** It asked for more than the limits allow. */
    INVALID(4),
    TIMED_OUT(5),
    CANCELLED(6);

    final int code;

    PullOutcome(int code) {
        this.code = code;
    }

    /** An outcome of a later version counts as busy. */
    static PullOutcome of(int code) {
        return Arrays.stream(values())
                .filter(outcome -> outcome.code == code)
                .findFirst()
                .orElse(BUSY);
    }
}
