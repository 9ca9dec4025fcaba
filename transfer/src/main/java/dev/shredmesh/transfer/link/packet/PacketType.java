package dev.shredmesh.transfer.link.packet;

import org.jspecify.annotations.Nullable;

/** What a datagram is. Each comment gives the meaning of the id, then the body. The codes are the wire format. */
public enum PacketType {
    /** Tunnel; one QUIC datagram. */
    DATA(1),
    /** Tunnel; a sequence number. */
    PROBE(2),
    /** Tunnel; the probe's number. */
    PROBE_ACK(3),
    /** Tunnel; a {@link Cause}. The sender does not have this tunnel. */
    RESET(4),
    /** Tunnel; the key that the caller expects here. */
    KNOCK(5),
    /** Tunnel; whether the key is ours. */
    KNOCK_ACK(6),
    /** Tunnel; the secret of the receiver's offer. */
    PUNCH(7),
    /** Tunnel; the secret of the receiver's offer. */
    PUNCH_ACK(8),

    /** Nonce; padding to the size of the answer. */
    HELLO(16),
    /** Nonce; a cookie that proves the address. */
    CHALLENGE(17),
    /** Nonce; key, cookie, signature. */
    RESERVE(18),
    /** Nonce; token, observed address, the carrier's transfer and mesh ports, receipt. */
    RESERVED(19),
    /** Nonce or token; a {@link Cause}. There is no such reservation. */
    DENIED(20),
    /** Token; a sequence number. */
    RENEW(21),
    /** Token; the renewal's number or 0, receipt. */
    RECEIPT(22),
    /** Token; nothing. */
    RELEASE(23),
    /** Token; tunnel, target's key, whether the sender's grant may pay. */
    CONNECT(24),
    /** Token; tunnel, caller's key, caller's address. */
    INCOMING(25),
    /** Token; tunnel, whether the sender's grant may pay. */
    ACCEPT(26),
    /** Token; tunnel, target's address. */
    OPENED(27),
    /** Token; tunnel, a {@link Cause}, and from the carrier the key that the cause is about. */
    CLOSE(28),

    /** Nonce; whether to dial back, padding to the size of the answers. */
    OBSERVE(32),
    /** Nonce; the sender's address as it was seen, and whether a dial-back went out. */
    OBSERVED(33),
    /** Nonce; nothing. It comes from a port that the receiver has never sent to. */
    DIAL_BACK(34);

    private static final @Nullable PacketType[] BY_CODE = new PacketType[256];

    static {
        for (PacketType type : values()) {
            BY_CODE[type.code] = type;
        }
    }

    final int code;

    PacketType(int code) {
        this.code = code;
    }

    static @Nullable PacketType of(byte code) {
        return BY_CODE[code & 0xFF];
    }
}
