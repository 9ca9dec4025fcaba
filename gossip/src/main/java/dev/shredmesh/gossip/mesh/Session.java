package dev.shredmesh.gossip.mesh;

import org.jspecify.annotations.Nullable;

/**
 * One end of what a handshake leaves behind: a key that seals each control message, and a window that lets each in once.
 * Both directions share the key, as no kind of message travels both ways.
 */
final class Session {

    private final long id;
    private final Hmac hmac;
    private long sent;
    private long highestSeen;
    private long seenBelow = 1;

    Session(long id, byte[] key) {
        this.id = id;
        this.hmac = new Hmac(key);
    }

    long id() {
        return id;
    }

    Message start(Kind kind, int argument) {
        return Message.start(kind, argument, id).putLong(++sent);
    }

    Message seal(Message message) {
        return message.put(hmac.of(message.soFar()));
    }

    /** Null if the message is genuine and new; it is then positioned at its body. */
    @Nullable
    Rejection open(Message message) {
        byte[] tag = message.cutTrailer(Hmac.LENGTH);
        if (!hmac.matches(message.whole(), tag)) {
            return Rejection.BAD_SEAL;
        }
        long sequence = message.i64();
        if (sequence > highestSeen) {
            long step = sequence - highestSeen;
            seenBelow = step < Long.SIZE ? seenBelow << step | 1 : 1;
            highestSeen = sequence;
            return null;
        }
        long age = highestSeen - sequence;
        if (age < 0 || age >= Long.SIZE || (seenBelow >>> age & 1) != 0) {
            return Rejection.REPLAYED;
        }
        seenBelow |= 1L << age;
        return null;
    }
}
