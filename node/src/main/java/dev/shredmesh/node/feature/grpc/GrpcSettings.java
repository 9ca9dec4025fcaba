package dev.shredmesh.node.feature.grpc;

import dev.shredmesh.node.feature.grpc.access.AccessSettings;
import dev.shredmesh.node.feature.grpc.yellowstone.YellowstoneSettings;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.Settings;
import java.util.Optional;

/**
 * Where the server listens, and what its clients may hold.
 *
 * @param backlogBytes how far a client may fall behind its stream
 */
public record GrpcSettings(
        HostPort bind, int maxSubscribers, long backlogBytes, YellowstoneSettings yellowstone, AccessSettings access) {
    /** Empty when the server is off. */
    public static Optional<GrpcSettings> of(Settings settings) {
        Optional<HostPort> bind = settings.optional(
                "SOF_GRPC_BIND",
                HostPort::parseBind,
                "Where to serve gRPC, as HOST:PORT: Yellowstone's service, Jito's and our own.");
        int maxSubscribers =
                settings.integer("SOF_GRPC_MAX_SUBSCRIBERS", 64, 1, 1024, "Streams that may be open at once.");
        long backlogBytes = settings.bytes(
                "SOF_GRPC_BACKLOG_BYTES",
                16 << 20,
                1 << 16,
                1 << 30,
                "How far a client of Jito's or our own service may fall behind before it is cut off. It is heap, shared by the clients of each of their three streams.");
        YellowstoneSettings yellowstone = YellowstoneSettings.of(settings);
        AccessSettings access = new AccessSettings(settings);
        return bind.map(address -> new GrpcSettings(address, maxSubscribers, backlogBytes, yellowstone, access));
    }
}
