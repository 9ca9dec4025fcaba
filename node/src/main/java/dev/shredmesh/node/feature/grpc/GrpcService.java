package dev.shredmesh.node.feature.grpc;

import dev.shredmesh.node.feature.stream.StreamService;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.platform.settings.Settings;
import java.net.InetSocketAddress;
import java.util.Optional;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;

/** Serves the stream over gRPC. It opens before the stream, which must know all its readers when it opens. */
public final class GrpcService implements Service {
    private final Optional<GrpcSettings> settings;
    private final StreamService stream;
    private @Nullable GrpcServer server;

    public GrpcService(Settings settings, StreamService stream) {
        this.settings = GrpcSettings.of(settings);
        this.stream = stream;
    }

    /** Once started. */
    public Optional<InetSocketAddress> address() {
        return Optional.ofNullable(server).map(GrpcServer::address);
    }

    @Override
    public void open(Host host) {
        if (settings.isPresent()) {
            server = new GrpcServer(settings.get(), host.metrics());
            stream.addBuiltIn("grpc", server.plugin());
            host.status().section("grpc", server::state);
        }
    }

    @Override
    public void close() {
        CloseHelper.close(server);
    }
}
