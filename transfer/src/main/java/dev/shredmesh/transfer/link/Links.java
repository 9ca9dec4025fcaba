package dev.shredmesh.transfer.link;

import dev.shredmesh.wire.key.Pubkey;
import java.util.function.Function;

/** Opens and accepts streams. Only peers that the operator has added are dialled or admitted. */
public interface Links {
    Loop loop();

    /**
     * Opens a stream, over a connection that is shared or made for it. The handler hears {@link StreamHandler#onOpen}
     * or {@link StreamHandler#onClosed}, never before this returns.
     */
    void open(Pubkey peer, Purpose traffic, StreamHandler handler);

    /** A hint that a stream will be opened soon, so that the dial can overlap other work. */
    default void dialAhead(Pubkey peer) {}

    /** Sets who makes the handler of each stream that a peer opens. A stream shows up with its first message. */
    void accept(Function<Stream, StreamHandler> acceptor);
}
