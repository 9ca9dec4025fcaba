package dev.shredmesh.transfer.file.send;

import dev.shredmesh.transfer.file.engine.MessageKind;
import io.netty.buffer.ByteBuf;

/** A message that is ready to go. Whoever holds the frame releases its bytes. */
record ReadyMessage(MessageKind type, ByteBuf bytes) {
    /** A mark goes down every stream. A receiver that has all its copies has all that was sent before it. */
    boolean isMark() {
        return type == MessageKind.STRIPE_END || type == MessageKind.TRAILER;
    }
}
