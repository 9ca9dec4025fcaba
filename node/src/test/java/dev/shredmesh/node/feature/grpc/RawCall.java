package dev.shredmesh.node.feature.grpc;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.wire.net.Addresses;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import okhttp3.MediaType;
import okhttp3.OkHttpClient;
import okhttp3.Protocol;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;
import okio.BufferedSource;

/** A gRPC call on a connection of its own, over OkHttp's HTTP/2: no grpc-java, no protobuf, no Netty. */
final class RawCall implements AutoCloseable {
    private final OkHttpClient client = new OkHttpClient.Builder()
            .protocols(List.of(Protocol.H2_PRIOR_KNOWLEDGE))
            .proxy(java.net.Proxy.NO_PROXY)
            .readTimeout(NodeProcess.PATIENCE)
            .build();
    private final Response response;

    /** Returns once the server has answered with its headers. */
    RawCall(InetSocketAddress server, String method, byte[] request) throws IOException {
        byte[] frame = ByteBuffer.allocate(5 + request.length)
                .put((byte) 0)
                .putInt(request.length)
                .put(request)
                .array();
        response = client.newCall(new Request.Builder()
                        .url("http://" + Addresses.format(server) + method)
                        .header("te", "trailers")
                        .post(RequestBody.create(frame, MediaType.get("application/grpc")))
                        .build())
                .execute();
    }

    /** Null at the end of the stream. */
    Proto next() throws IOException {
        BufferedSource body = response.body().source();
        if (body.exhausted()) {
            return null;
        }
        assertThat(body.readByte()).as("not compressed").isZero();
        return new Proto(body.readByteArray(body.readInt()));
    }

    List<Proto> next(int count) throws IOException {
        List<Proto> messages = new ArrayList<>();
        while (messages.size() < count) {
            messages.add(requireNonNull(next(), "the stream ended"));
        }
        return messages;
    }

    /** Reads to the end, and gives the status code and its message. */
    String status() throws IOException {
        while (next() != null) {}
        okhttp3.Headers end = response.header("grpc-status") != null ? response.headers() : response.trailers();
        return end.get("grpc-status") + " " + end.get("grpc-message");
    }

    @Override
    public void close() {
        response.close();
        client.connectionPool().evictAll();
    }
}
