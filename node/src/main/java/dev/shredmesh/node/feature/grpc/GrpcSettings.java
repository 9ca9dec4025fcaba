package dev.shredmesh.node.feature.grpc;

import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.Settings;
import java.util.Optional;

/**
 * Where the server listens, and what its clients may hold.
 *
 * @param backlogBytes how far a client may fall behind its stream
 */
public record GrpcSettings(HostPort bind, int maxSubscribers, long backlogBytes) {
    /** Empty when the server is off. */
    public static Optional<GrpcSettings> of(Settings settings) {
        Optional<HostPort> bind = settings.optional(
                "SOF_GRPC_BIND",
                HostPort::parseBind,
                "Where to serve gRPC, as HOST:PORT. It has no TLS and no authentication.");
        int maxSubscribers =
                settings.integer("SOF_GRPC_MAX_SUBSCRIBERS", 64, 1, 1024, "Streams that may be open at once.");
        long backlogBytes = settings.bytes(
                "SOF_GRPC_BACKLOG_BYTES",
                16 << 20,
                1 << 16,
                1 << 30,
                "How far a gRPC client may fall behind before it is cut off. It is heap, shared by the clients of each of the three streams.");
        return bind.map(address -> new GrpcSettings(address, maxSubscribers, backlogBytes));
    }
}
