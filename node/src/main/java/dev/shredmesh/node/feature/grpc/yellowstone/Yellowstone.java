package dev.shredmesh.node.feature.grpc.yellowstone;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.shredmesh.node.feature.grpc.update.Dialect;
import dev.shredmesh.node.grpc.yellowstone.GeyserGrpc;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.GetSlotRequest;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.GetSlotResponse;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.GetVersionRequest;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.GetVersionResponse;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.PingRequest;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.PongResponse;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeReplayInfoRequest;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeReplayInfoResponse;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.platform.telemetry.Version;
import dev.shredmesh.wire.metric.Metrics;
import io.grpc.Context;
import io.grpc.MethodDescriptor;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServiceDescriptor;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Semaphore;

/** The service {@code geyser.Geyser}. The methods that need a bank are left out, and so answer UNIMPLEMENTED. */
public final class Yellowstone implements AutoCloseable {
    private static final String PROTO_VERSION = "14.0.1";
    private static final String NOTICE = "Transactions come from shreds. Nothing was executed: a transaction may have"
            + " failed, and its block may be orphaned.";

    /** The desk parses requests, not the event loop. */
    private static final MethodDescriptor.Marshaller<byte[]> UNPARSED = new MethodDescriptor.Marshaller<>() {
        @Override
        public InputStream stream(byte[] request) {
            return new ByteArrayInputStream(request);
        }

        @Override
        public byte[] parse(InputStream request) {
            try {
                return request.readAllBytes();
            } catch (IOException e) {
                throw Status.INVALID_ARGUMENT
                        .withDescription("the request cannot be decompressed")
                        .withCause(e)
                        .asRuntimeException();
            }
        }
    };

    private final Hub hub;
    private final Desk desk;

    /** {@code seats} are shared with the other services. */
    public Yellowstone(
            YellowstoneSettings settings, Semaphore seats, Optional<JournalReplay> journal, Metrics metrics) {
        hub = new Hub(settings.historyBytes(), metrics);
        desk = new Desk(settings, seats, hub, journal, metrics);
    }

    public Hub hub() {
        return hub;
    }

    public ServerServiceDefinition service() {
        List<ServerMethodDefinition<?, ?>> methods =
                new ArrayList<>(GeyserGrpc.bindService(new Questions()).getMethods());
        methods.removeIf(method -> method.getMethodDescriptor().getType() != MethodDescriptor.MethodType.UNARY);
        methods.add(stream(GeyserGrpc.getSubscribeMethod(), Dialect.SUBSCRIBE));
        methods.add(stream(GeyserGrpc.getSubscribeDeshredMethod(), Dialect.DESHRED));
        ServiceDescriptor.Builder descriptor = ServiceDescriptor.newBuilder(GeyserGrpc.SERVICE_NAME)
                .setSchemaDescriptor(GeyserGrpc.getServiceDescriptor().getSchemaDescriptor());
        methods.forEach(method -> descriptor.addMethod(method.getMethodDescriptor()));
        ServerServiceDefinition.Builder service = ServerServiceDefinition.builder(descriptor.build());
        methods.forEach(service::addMethod);
        return service.build();
    }

    @Override
    public void close() {
        desk.close();
    }

    private ServerMethodDefinition<byte[], Outgoing> stream(MethodDescriptor<?, ?> method, Dialect dialect) {
        return ServerMethodDefinition.create(
                method.toBuilder(UNPARSED, Outgoing.MARSHALLER).build(), desk.newHandler(dialect));
    }

    private final class Questions implements GeyserGrpc.AsyncService {
        @Override
        public void ping(PingRequest request, StreamObserver<PongResponse> client) {
            answer(
                    client,
                    PongResponse.newBuilder().setCount(request.getCount()).build());
        }

        /** In the shape of the JSON that clients print. */
        @Override
        public void getVersion(GetVersionRequest request, StreamObserver<GetVersionResponse> client) {
            ObjectNode about = Json.MAPPER.createObjectNode();
            about.putObject("version")
                    .put("package", "shredmesh")
                    .put("version", Version.current())
                    .put("proto", PROTO_VERSION);
            about.putObject("extra").put("executed", false).put("notice", NOTICE);
            answer(
                    client,
                    GetVersionResponse.newBuilder().setVersion(about.toString()).build());
        }

        @Override
        public void getSlot(GetSlotRequest request, StreamObserver<GetSlotResponse> client) {
            long slot;
            try {
                slot = hub.newestSlot(RequestReader.commitment(request.getCommitmentValue()));
            } catch (IllegalArgumentException e) {
                client.onError(
                        Status.INVALID_ARGUMENT.withDescription(e.getMessage()).asException());
                return;
            }
            if (slot < 0) {
                client.onError(Status.UNAVAILABLE
                        .withDescription("no slot has reached that commitment yet")
                        .asException());
            } else {
                answer(client, GetSlotResponse.newBuilder().setSlot(slot).build());
            }
        }

        @Override
        public void subscribeReplayInfo(
                SubscribeReplayInfoRequest request, StreamObserver<SubscribeReplayInfoResponse> client) {
            desk.askFirstSlot(Context.current(), first -> {
                SubscribeReplayInfoResponse.Builder info = SubscribeReplayInfoResponse.newBuilder();
                first.ifPresent(info::setFirstAvailable);
                answer(client, info.build());
            });
        }

        private static <T> void answer(StreamObserver<T> client, T response) {
            client.onNext(response);
            client.onCompleted();
        }
    }
}
