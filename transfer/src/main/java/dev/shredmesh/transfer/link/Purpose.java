package dev.shredmesh.transfer.link;

/** What a stream is opened for, which decides its transport. */
public enum Purpose {
    /** A few small messages. */
    CONTROL,
    /** Payload, in either direction: worth a TCP connection of its own on a direct path. */
    BULK
}
