package dev.shredmesh.transfer.send;

import dev.shredmesh.transfer.engine.Message;
import io.netty.buffer.ByteBuf;

/** A message that is ready to go. Whoever holds the frame releases its bytes. */
record Frame(Message type, ByteBuf bytes) {
    /** A mark goes down every stream. A receiver that has all its copies has all that was sent before it. */
    boolean isMark() {
        return type == Message.STRIPE_END || type == Message.TRAILER;
    }
}
