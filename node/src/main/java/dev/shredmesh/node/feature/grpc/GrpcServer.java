package dev.shredmesh.node.feature.grpc;

import dev.shredmesh.node.feature.grpc.access.Gate;
import dev.shredmesh.node.feature.grpc.yellowstone.JournalReplay;
import dev.shredmesh.node.feature.grpc.yellowstone.Yellowstone;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Addresses;
import io.grpc.Attributes;
import io.grpc.BindableService;
import io.grpc.DecompressorRegistry;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServerTransportFilter;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.protobuf.services.HealthStatusManager;
import io.grpc.protobuf.services.ProtoReflectionService;
import io.grpc.protobuf.services.ProtoReflectionServiceV1;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The streams, with health and reflection, on one event loop. */
public final class GrpcServer implements AutoCloseable {
    private static final int MAX_REQUEST_BYTES = 4 << 20;
    private static final int SPARE_CONNECTIONS = 64;
    private static final int SPARE_CALLS = 32;
    private static final int MAX_CALLS_PER_CONNECTION = 128;
    private static final Attributes.Key<Boolean> IS_COUNTED = Attributes.Key.create("counted");

    /** grpc-java logs a stack trace for each connection that fails, which any port scan would fill the log with. */
    private static final java.util.logging.Logger CONNECTION_LOG =
            java.util.logging.Logger.getLogger("io.grpc.netty.NettyServerTransport.connections");

    /** And one for each client that hangs up in the middle of a message. */
    private static final java.util.logging.Logger STREAM_LOG =
            java.util.logging.Logger.getLogger("io.grpc.netty.NettyServerHandler");

    private final EventLoopGroup loop =
            new MultiThreadIoEventLoopGroup(1, Threads.daemons("grpc"), NioIoHandler.newFactory());
    private final HealthStatusManager health = new HealthStatusManager();
    private final Streams streams;
    private final Yellowstone yellowstone;
    private final Intake intake;
    private final Gate gate;
    private final HostPort bind;
    private final Server server;
    private volatile InetSocketAddress address;

    /** The server's part of the status. */
    public record State(String address, int subscribers, long cutOff, boolean tls, boolean tokens) {}

    GrpcServer(GrpcSettings settings, Optional<JournalReplay> journal, Metrics metrics) {
        CONNECTION_LOG.setLevel(java.util.logging.Level.WARNING);
        STREAM_LOG.setLevel(java.util.logging.Level.SEVERE);
        bind = settings.bind();
        Semaphore seats = new Semaphore(settings.maxSubscribers());
        gate = new Gate(settings.access(), metrics);
        yellowstone = new Yellowstone(settings.yellowstone(), seats, journal, metrics);
        streams = new Streams(settings, seats, metrics);
        intake = new Intake(streams, yellowstone.hub(), metrics);
        try {
            address = settings.bind().resolve();
            // A port that is taken must fail a take-over before the old node has given anything away.
            new ServerSocket(address.getPort(), 1, address.getAddress()).close();
            server = builder(settings, metrics).build();
        } catch (IOException e) {
            yellowstone.close();
            stopLoop();
            throw cannotBind(e);
        }
    }

    /** Binds the port. */
    void start() {
        try {
            address = (InetSocketAddress) server.start().getListenSockets().get(0);
        } catch (IOException e) {
            throw cannotBind(e);
        }
    }

    /** What feeds the streams. It ends them when it stops. */
    Intake intake() {
        return intake;
    }

    /** Any thread may ask. */
    boolean wantsEarlyTransactions() {
        return streams.wantsEarlyTransactions() || yellowstone.hub().hasTransactionFilters();
    }

    Gate gate() {
        return gate;
    }

    List<String> warnings() {
        List<String> warnings = new ArrayList<>(gate.problems());
        if (!gate.checksTokens() && !Addresses.isPrivate(address().getAddress())) {
            warnings.add(
                    "gRPC asks for no token, and SOF_GRPC_BIND may be reachable from outside: set SOF_GRPC_TOKENS.");
        }
        return warnings;
    }

    public InetSocketAddress address() {
        return address;
    }

    public State state() {
        return new State(
                Addresses.format(address()),
                streams.subscriberCount() + yellowstone.hub().subscriberCount(),
                streams.cutOffCount() + yellowstone.hub().cutOffCount(),
                gate.tls().isPresent(),
                gate.checksTokens());
    }

    @Override
    public void close() {
        health.enterTerminalState();
        try {
            if (!server.shutdown().awaitTermination(1, TimeUnit.SECONDS)) {
                server.shutdownNow();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        stopLoop();
        yellowstone.close();
    }

    private NettyServerBuilder builder(GrpcSettings settings, Metrics metrics) {
        NettyServerBuilder builder = NettyServerBuilder.forAddress(address)
                .channelType(NioServerSocketChannel.class)
                .bossEventLoopGroup(loop)
                .workerEventLoopGroup(loop)
                .directExecutor()
                .addTransportFilter(connectionLimit(settings.maxSubscribers() + SPARE_CONNECTIONS, metrics))
                .intercept(new CallLimit(settings.maxSubscribers() + SPARE_CALLS, metrics))
                .intercept(gate) // The last runs first, so a stranger's call takes no place.
                .decompressorRegistry(DecompressorRegistry.getDefaultInstance().with(new Zstd(), true))
                .maxInboundMessageSize(MAX_REQUEST_BYTES)
                .maxConcurrentCallsPerConnection(MAX_CALLS_PER_CONNECTION)
                .handshakeTimeout(10, TimeUnit.SECONDS)
                .maxConnectionIdle(5, TimeUnit.MINUTES)
                .keepAliveTime(1, TimeUnit.MINUTES)
                .permitKeepAliveTime(1, TimeUnit.SECONDS)
                .permitKeepAliveWithoutCalls(true)
                .addService(health.getHealthService())
                .addService(ProtoReflectionServiceV1.newInstance())
                .addService(olderReflection());
        gate.tls().ifPresent(builder::sslContext);
        List<ServerServiceDefinition> services = new ArrayList<>(streams.services());
        services.add(yellowstone.service());
        for (ServerServiceDefinition service : services) {
            builder.addService(service);
            health.setStatus(service.getServiceDescriptor().getName(), ServingStatus.SERVING);
        }
        return builder;
    }

    @SuppressWarnings("deprecation") // Many clients know only v1alpha.
    private static BindableService olderReflection() {
        return ProtoReflectionService.newInstance();
    }

    private static ServerTransportFilter connectionLimit(int limit, Metrics metrics) {
        Semaphore connections = new Semaphore(limit);
        Counter refusals =
                metrics.counter("sof_grpc_refused_connections_total", "Connections closed because too many were open.");
        metrics.gauge("sof_grpc_connections", "Open gRPC connections.", () -> limit - connections.availablePermits());
        return new ServerTransportFilter() {
            @Override
            public Attributes transportReady(Attributes attributes) {
                if (!connections.tryAcquire()) {
                    refusals.increment();
                    throw new IllegalStateException("more than " + limit + " connections"); // Closes this one.
                }
                return attributes.toBuilder().set(IS_COUNTED, true).build();
            }

            @Override
            public void transportTerminated(@Nullable Attributes attributes) {
                if (attributes != null && attributes.get(IS_COUNTED) != null) {
                    connections.release();
                }
            }
        };
    }

    private UserException cannotBind(IOException e) {
        return UserException.of("SOF_GRPC_BIND=" + bind, e.getCause() instanceof IOException cause ? cause : e);
    }

    private void stopLoop() {
        loop.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly(2, TimeUnit.SECONDS);
    }
}
