package dev.shredmesh.gossip.mesh;

/**
 * What each end signs in a handshake.
 *
 * @param capabilities what a subscriber asks for, or what an upstream offers. Unknown bits are ignored
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record Terms(byte[] ephemeral, int capabilities, int freeSeats) {
    static final int STREAM = 1;
    static final int PULL = 2;

    static Terms read(Message message) {
        return new Terms(message.bytes(KeyExchange.LENGTH), message.u16(), message.u16());
    }

    Message write(Message message) {
        return message.put(ephemeral).putU16(capabilities).putU16(freeSeats);
    }

    boolean has(int capability) {
        return (capabilities & capability) != 0;
    }
}
