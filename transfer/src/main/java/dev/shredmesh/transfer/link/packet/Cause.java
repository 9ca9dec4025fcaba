package dev.shredmesh.transfer.link.packet;

import io.netty.buffer.ByteBuf;
import java.util.Arrays;

/** Why a reservation, circuit or tunnel was refused or ended. The codes are the wire format. */
public enum Cause {
    /** One end is done with it, or no longer knows it. */
    ENDED(1),
    /** The tunnel goes on by another path. */
    MOVED(2),
    /** The peer has no reservation at this carrier. */
    ABSENT(3),
    /** A hard cap of the carrier. */
    FULL(4),
    NOT_ADDED(5),
    INBOUND_CAP(6),
    WRONG_KEY(7),
    /** No answer in time. */
    SILENT(8),
    /** The signalling allowance is used up, and neither end has a grant. */
    NO_GRANT(9),
    BUDGET(10),
    GRANT_TIME(11),
    CIRCUIT_TIME(12),
    REVOKED(13);

    private final int code;

    Cause(int code) {
        this.code = code;
    }

    /** Whether the carrier's operator can lift it. */
    public boolean isLimit() {
        return code >= NO_GRANT.code;
    }

    public ByteBuf writeTo(ByteBuf body) {
        return body.writeByte(code);
    }

    /** A code from a later version reads as {@link #ENDED}. */
    public static Cause read(ByteBuf body) {
        int code = body.readUnsignedByte();
        return Arrays.stream(values())
                .filter(cause -> cause.code == code)
                .findFirst()
                .orElse(ENDED);
    }
}
