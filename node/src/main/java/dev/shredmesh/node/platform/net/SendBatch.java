package dev.shredmesh.node.platform.net;

import dev.shredmesh.wire.net.Endpoint;
import org.agrona.DirectBuffer;

/**
 * Datagrams on their way out of one socket. One thread owns it, and on Linux it allocates nothing.
 *
 * <p>Bytes are not copied: buffers must be off the heap, and unchanged until {@link #flush()}. Datagrams of equal length
 * that follow each other to one destination leave as a single GSO message, so add them sorted by length.
 */
public interface SendBatch {
    /** Hears, by the end of {@link #flush()}, what became of every datagram: sent + failed = added. */
    interface Results {
        void onSent(int token, int datagrams);

        void onFailed(int token, int datagrams);
    }

    /** Where the datagrams that follow go. The token comes back with their results. */
    void to(Endpoint destination, int token);

    void add(DirectBuffer buffer, int offset, int length);

    /** One datagram made of two parts. */
    void add(
            DirectBuffer header, int headerOffset, int headerLength, DirectBuffer body, int bodyOffset, int bodyLength);

    /** Never blocks: what the socket has no room for fails. */
    void flush();

    /** False where there is no GSO, and once the kernel or the device has refused it. */
    boolean usesGso();
}
