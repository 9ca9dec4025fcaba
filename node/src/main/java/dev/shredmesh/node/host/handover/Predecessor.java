package dev.shredmesh.node.host.handover;

import dev.shredmesh.node.hotpath.Baton;
import dev.shredmesh.node.hotpath.Destinations;
import dev.shredmesh.node.platform.net.SocketLoan;
import java.io.IOException;
import java.util.List;

/** The node that is being replaced, as the new one sees it. The steps come in this order. */
public interface Predecessor {
    /** Its UDP sockets, which the caller then owns. */
    List<SocketLoan.Descriptor> sockets() throws IOException;

    /** What its relay has learned since the last parcel. It may be asked between any two steps. */
    void pack(Baton.Parcel parcel) throws IOException;

    /** What discovery and the name service have told it, and may not tell the caller. */
    Destinations.Learned destinations() throws IOException;

    /** It stops all but its relay, and so frees its TCP ports, its files and the data directory. */
    void release() throws IOException;

    /** It stops reading the sockets, and packs. Shreds wait in the kernel from now until the caller reads them. */
    void halt(Baton.Parcel parcel) throws IOException;

    /** The caller relays. */
    void dismiss() throws IOException;
}
