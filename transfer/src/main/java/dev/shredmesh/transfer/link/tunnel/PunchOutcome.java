package dev.shredmesh.transfer.link.tunnel;

import java.util.Arrays;

/** How a round of hole punching ended. The codes are the wire format, and the names are metric labels. */
enum PunchOutcome {
    DIRECT(1),
    FAILED(2),
    SYMMETRIC_NAT(3),
    NO_ADDRESS(4),
    COOLDOWN(5),
    OFF(6);

    final int code;

    PunchOutcome(int code) {
        this.code = code;
    }

    static PunchOutcome of(int code) {
        return Arrays.stream(values())
                .filter(outcome -> outcome.code == code)
                .findFirst()
                .orElse(FAILED);
    }
}
