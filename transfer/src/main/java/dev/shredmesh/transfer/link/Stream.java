package dev.shredmesh.transfer.link;

import dev.shredmesh.wire.key.Pubkey;
import io.netty.buffer.ByteBuf;
import java.util.function.Consumer;

/** A reliable, ordered, two-way stream of whole messages. Calls on a stream that has ended do nothing. */
public interface Stream {
    /** The longest message: the largest chunk, with room for its header. */
    int MAX_MESSAGE_BYTES = (8 << 20) + 4096;

    /** How much may be queued before {@link #isWritable()} turns false. */
    int WINDOW_BYTES = 1 << 20;

    /** The key that the other end has proven. */
    Pubkey peer();

    /** The path as it is now. A relayed stream may turn direct while it runs. */
    PathKind path();

    /** Queues a message of 1 to {@link #MAX_MESSAGE_BYTES} bytes, writable or not, and releases it when done. */
    void send(ByteBuf message);

    /** Once false, a sender of payload waits for {@link StreamHandler#onWritable}. */
    boolean isWritable();

    /**
     * Whether more streams to the peer would add speed. They do over TCP on a long path, where the kernel's buffers and each
     * loss hold one connection back for a round trip.
     */
    default boolean gainsFromMore() {
        return false;
    }

    /**
     * Checks that the path can carry this much more payload, parity included, and moves to a better carrier if it cannot.
     * The answer comes later, on the loop, even if the stream has ended meanwhile.
     */
    void preflight(long payloadBytes, Consumer<Preflight> answer);

    /** Ends both directions once what is queued has been sent. This end's handler hears nothing more. */
    void close();

    /** Ends both directions now, and drops what is queued. This end's handler hears nothing more. */
    void abort();
}
