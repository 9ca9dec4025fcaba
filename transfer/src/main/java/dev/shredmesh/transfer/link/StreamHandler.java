package dev.shredmesh.transfer.link;

import io.netty.buffer.ByteBuf;

/** One end of a {@link Stream}. Called on the loop, and never from inside a call on the stream. */
public interface StreamHandler {
    /** A stream from {@link Links#open} is ready. Not called for a stream that was accepted. */
    default void onOpen(Stream stream) {}

    /** The handler owns the message and releases it, on any thread. It is one piece of direct memory. */
    void onMessage(Stream stream, ByteBuf message);

    /** The queue has drained, after {@link Stream#isWritable()} was false. */
    default void onWritable(Stream stream) {}

    /** The last call: the stream could not be opened, was lost, or was closed by the peer after its last message. */
    void onClosed(LinkFailure cause);
}
