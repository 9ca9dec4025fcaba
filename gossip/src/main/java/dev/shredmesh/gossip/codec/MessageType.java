package dev.shredmesh.gossip.codec;

/** The six gossip messages. */
public enum MessageType {
    PULL_REQUEST(0),
    PULL_RESPONSE(1),
    PUSH(2),
    PRUNE(3),
    PING(4),
    PONG(5);

    private static final MessageType[] BY_TAG = values();

    private final int tag;

    MessageType(int tag) {
        this.tag = tag;
    }

    static MessageType read(BincodeReader in) throws MalformedMessageException {
        return BY_TAG[in.tag(BY_TAG.length)];
    }

    int tag() {
        return tag;
    }
}
