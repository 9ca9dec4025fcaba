package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.net.Endpoint;
import org.agrona.DirectBuffer;

/** The socket as the stream sees it. Nothing is copied before {@link #flush()}, which never blocks. */
public interface StreamOutput {
    /** Hears, by the end of {@link #flush()}, what became of every datagram. */
    interface Results {
        void onSent(int seat, int datagrams);

        void onFailed(int seat, int datagrams);
    }

    /** Called once, before anything is sent. */
    void reportTo(Results results);

    /** Where the datagrams that follow go. The seat comes back with their results. */
    void to(Endpoint destination, int seat);

    void add(DirectBuffer header, int headerOffset, int headerLength, DirectBuffer shred, int offset, int length);

    void flush();
}
