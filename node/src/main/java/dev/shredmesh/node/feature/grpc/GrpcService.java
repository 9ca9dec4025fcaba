package dev.shredmesh.node.feature.grpc;

import dev.shredmesh.node.feature.grpc.access.AccessSettings;
import dev.shredmesh.node.feature.grpc.yellowstone.JournalReplay;
import dev.shredmesh.node.feature.journal.JournalService;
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
    private final JournalService journal;
    private @Nullable GrpcServer server;

    public GrpcService(Settings settings, StreamService stream, JournalService journal) {
        this.settings = GrpcSettings.of(settings);
        this.stream = stream;
        this.journal = journal;
    }

    /** Once started. */
    public Optional<InetSocketAddress> address() {
        return Optional.ofNullable(server).map(GrpcServer::address);
    }

    @Override
    public void open(Host host) {
        if (settings.isPresent()) {
            server = new GrpcServer(
                    settings.get(),
                    journal.directory()
                            .map(directory -> new JournalReplay(directory, stream::newReplay, stream.patience())),
                    host.metrics());
            stream.addBuiltIn("grpc", server.intake(), server::wantsEarlyTransactions);
            host.status().section("grpc", server::state);
            host.status().warnings(server::warnings);
            host.reloads().onEvery(AccessSettings.NAMES, server.gate()::prepare);
            host.threads().everySecond(server.gate()::poll);
            host.threads().everySecond(server.intake()::onSecond);
        }
    }

    /** After a take-over the history is filled first, so that {@code from_slot} finds it and nobody gets it as news. */
    @Override
    public void admitClients() {
        if (server != null) {
            stream.awaitBuiltIns();
            server.start();
        }
    }

    @Override
    public void close() {
        CloseHelper.close(server);
    }
}
