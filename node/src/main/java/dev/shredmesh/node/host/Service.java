package dev.shredmesh.node.host;

import java.io.IOException;
import java.nio.file.Path;

/**
 * One feature of the node. Its constructor reads all its settings, even when it is off, and touches nothing else, so
 * that {@code config} can check them. Services are opened and started in the order of their making, and closed in reverse.
 */
public interface Service extends AutoCloseable {
    /** Throws as {@link #open} would over a damaged file, and changes nothing: another node still runs in the directory. */
    default void checkState(Path dataDir) {}

    /** Binds sockets and registers agents, listeners, metrics, status, commands and reloads. No agent runs yet. */
    void open(Host host) throws IOException;

    /** Every service is open, and the agents run. */
    default void start() throws IOException {}

    /** Lets clients in. In a take-over, the old node's last shreds have been queued for the outlets by now. */
    default void admitClients() throws IOException {}

    /** The agents have stopped. It is called even if {@link #open} failed or never ran. */
    @Override
    default void close() {}
}
