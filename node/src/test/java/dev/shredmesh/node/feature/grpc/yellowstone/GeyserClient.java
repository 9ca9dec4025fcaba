package dev.shredmesh.node.feature.grpc.yellowstone;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Message;
import com.google.protobuf.TextFormat;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.grpc.yellowstone.GeyserGrpc;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeDeshredRequest;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeRequest;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeUpdate;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeUpdateDeshred;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ChannelCredentials;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptors;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.stub.MetadataUtils;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;

/** A client of grpc-java, whose requests are written in protobuf's text format. */
public final class GeyserClient implements AutoCloseable {
    private final ManagedChannel connection;
    private final Channel channel;

    public GeyserClient(InetSocketAddress server) {
        this(server, InsecureChannelCredentials.create(), null);
    }

    public GeyserClient(InetSocketAddress server, ChannelCredentials credentials, String token) {
        connection = NettyChannelBuilder.forAddress(server, credentials)
                .flowControlWindow(1 << 16)
                .directExecutor()
                .build();
        Metadata headers = new Metadata();
        if (token != null) {
            headers.put(Metadata.Key.of("x-token", Metadata.ASCII_STRING_MARSHALLER), token);
        }
        channel = ClientInterceptors.intercept(connection, MetadataUtils.newAttachHeadersInterceptor(headers));
    }

    public Channel channel() {
        return channel;
    }

    public GeyserGrpc.GeyserBlockingStub ask() {
        return GeyserGrpc.newBlockingStub(channel);
    }

    /** Returns once the filters are in place. */
    public Call<SubscribeRequest, SubscribeUpdate> subscribe(String request) {
        Call<SubscribeRequest, SubscribeUpdate> call = open().write(request).write("ping { id: 1 }");
        call.until(SubscribeUpdate::hasPong);
        return call;
    }

    public Call<SubscribeDeshredRequest, SubscribeUpdateDeshred> subscribeDeshred(String request) {
        Call<SubscribeDeshredRequest, SubscribeUpdateDeshred> call =
                new Call<>(GeyserGrpc.getSubscribeDeshredMethod(), SubscribeDeshredRequest.class);
        call.write(request).write("ping { id: 1 }").until(SubscribeUpdateDeshred::hasPong);
        return call;
    }

    public Call<SubscribeRequest, SubscribeUpdate> open() {
        return new Call<>(GeyserGrpc.getSubscribeMethod(), SubscribeRequest.class);
    }

    @Override
    public void close() {
        connection.shutdownNow();
    }

    /** It takes a message from the server only when the test asks for one. */
    public final class Call<Q extends Message, R> extends ClientCall.Listener<R> {
        private final BlockingQueue<Optional<R>> messages = new LinkedBlockingQueue<>();
        private final ClientCall<Q, R> call;
        private final Class<Q> requestType;
        private volatile Status status;

        Call(MethodDescriptor<Q, R> method, Class<Q> requestType) {
            this.requestType = requestType;
            call = channel.newCall(method, CallOptions.DEFAULT);
            call.start(this, new Metadata());
        }

        public Call<Q, R> write(String request) {
            try {
                call.sendMessage(TextFormat.parse(request, requestType));
                return this;
            } catch (TextFormat.ParseException e) {
                throw new IllegalArgumentException(e);
            }
        }

        public void halfClose() {
            call.halfClose();
        }

        /** Up to and with the first that matches. */
        public List<R> until(Predicate<R> isLast) {
            List<R> taken = new ArrayList<>();
            do {
                taken.add(next().orElseThrow(() -> new AssertionError("the stream ended: " + status)));
            } while (!isLast.test(taken.get(taken.size() - 1)));
            return taken;
        }

        /** Reads to the end, and gives the code and its description. */
        public String status() {
            while (next().isPresent()) {}
            return status.getCode() + " " + status.getDescription();
        }

        @Override
        public void onMessage(R message) {
            messages.add(Optional.of(message));
        }

        @Override
        public void onClose(Status status, Metadata trailers) {
            this.status = status;
            messages.add(Optional.empty());
        }

        private Optional<R> next() {
            call.request(1);
            try {
                Optional<R> next = messages.poll(NodeProcess.PATIENCE.toSeconds(), TimeUnit.SECONDS);
                assertThat(next).as("a message or the end").isNotNull();
                return next;
            } catch (InterruptedException e) {
                throw new IllegalStateException(e);
            }
        }
    }
}
