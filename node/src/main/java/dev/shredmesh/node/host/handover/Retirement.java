package dev.shredmesh.node.host.handover;

import dev.shredmesh.node.hotpath.Baton;
import dev.shredmesh.node.hotpath.Destinations;
import dev.shredmesh.node.hotpath.HotPath;
import dev.shredmesh.node.platform.net.SocketLoan;
import java.io.IOException;
import java.util.List;
import org.slf4j.LoggerFactory;

/** The old node's side of a take-over. If one successor fails half-way, another can begin with {@link #rewind}. */
public final class Retirement implements Predecessor, AutoCloseable {
    private final SocketLoan loan = SocketLoan.ofAll();
    private final Baton baton;
    private final Destinations destinations;
    private final Runnable stopServices;
    private boolean isReleased;

    public Retirement(HotPath hotPath, Runnable stopServices) {
        this.baton = hotPath.baton();
        this.destinations = hotPath.destinations();
        this.stopServices = stopServices;
        baton.rewind();
    }

    /** Whether the node is down to its relay, and so must be replaced. */
    public boolean isReleased() {
        return isReleased;
    }

    /** The relay reads the sockets again at once. */
    public void rewind() {
        baton.rewind();
    }

    @Override
    public List<SocketLoan.Descriptor> sockets() throws IOException {
        return loan.duplicates();
    }

    @Override
    public void pack(Baton.Parcel parcel) throws IOException {
        baton.pack(parcel);
    }

    @Override
    public Destinations.Learned destinations() {
        return destinations.learned();
    }

    @Override
    public void release() throws IOException {
        baton.divertOutlets();
        if (!isReleased) {
            isReleased = true;
            stopServices.run();
        }
    }

    @Override
    public void halt(Baton.Parcel parcel) throws IOException {
        baton.halt();
        baton.pack(parcel);
    }

    @Override
    public void dismiss() {
        if (baton.backlogDrops() > 0) {
            LoggerFactory.getLogger(Retirement.class)
                    .warn("{} shreds were forwarded but reached no journal or plugin", baton.backlogDrops());
        }
    }

    /** Once the node has stopped, or if it has not been released. */
    @Override
    public void close() {
        loan.close();
    }

    List<SocketLoan.Descriptor> lentSockets() {
        return loan.descriptors();
    }
}
