package dev.shredmesh.transfer.file.engine;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.List;

/** The messages of the file protocol. The first byte is the code; a message that opens a stream adds the version. */
public enum MessageKind {
    FAILURE(0),
    KEEP_ALIVE(1),
    DONE(2),

    OFFER(16),
    JOIN(17),
    ACCEPT(18),
    CHUNK(19),
    HELD(20),
    SEAL(21),
    PARITY(22),
    STRIPE_END(23),
    TRAILER(24),
    CREDIT(25),

    BROWSE(32),
    LISTING(33),
    PROBE(34),
    FOUND(35),
    FETCH(36),
    MANIFEST(37),
    MANIFEST_PAGE(38),
    BLOCK_REQUEST(39),
    BLOCK(40),
    BLOCK_ERROR(41);

    public static final int VERSION = 1;

    private static final List<MessageKind> ALL = List.of(values());

    private final int code;

    MessageKind(int code) {
        this.code = code;
    }

    /** Takes the code from the front of a message. */
    public static MessageKind read(ByteBuf message) {
        int code = message.readUnsignedByte();
        for (MessageKind type : ALL) {
            if (type.code == code) {
                return type;
            }
        }
        throw Failure.protocol("unknown message " + code);
    }

    public static void readVersion(ByteBuf body) {
        int version = body.readUnsignedByte();
        if (version != VERSION) {
            throw new Failure(
                    Failure.Kind.REFUSED,
                    "file protocol " + version + " was asked of a host that speaks " + VERSION + "; upgrade the older");
        }
    }

    public int code() {
        return code;
    }

    /** A small message, to which its fields are then written. */
    public ByteBuf begin() {
        return Unpooled.buffer(64).writeByte(code);
    }

    /** As {@link #begin}, for the first message of a stream. */
    public ByteBuf open() {
        return begin().writeByte(VERSION);
    }

    public Failure unexpected() {
        return Failure.protocol("unexpected " + this + " message");
    }
}
