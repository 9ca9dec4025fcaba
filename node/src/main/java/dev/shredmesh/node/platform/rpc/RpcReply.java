package dev.shredmesh.node.platform.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The envelope of one reply. */
public final class RpcReply {
    private final String method;
    private final UnaryOperator<String> redact;
    private final JsonWalk.Value result;
    private boolean hasResult;
    private @Nullable RpcException error;

    private RpcReply(String method, UnaryOperator<String> redact, JsonWalk.Value result) {
        this.method = method;
        this.redact = redact;
        this.result = result;
    }

    /** Hands the result to the reader, unless it is null: then returns false. An error is an {@link RpcException}. */
    @SuppressWarnings("UnusedException") // The parser quotes what it read, which may be the API key.
    public static boolean read(byte[] body, String method, UnaryOperator<String> redact, JsonWalk.Value result)
            throws IOException {
        RpcReply reply = new RpcReply(method, redact, result);
        try {
            JsonWalk.read(
                    new InputStreamReader(new ByteArrayInputStream(body), UTF_8),
                    json -> json.fields(name -> reply.field(name, json)));
        } catch (IOException e) {
            throw new IOException("a malformed reply to " + method);
        }
        if (reply.error != null) {
            throw reply.error;
        }
        return reply.hasResult;
    }

    private void field(String name, JsonWalk json) throws IOException {
        if (name.equals("result") && !json.isNull()) {
            hasResult = true;
            result.read(json);
        } else if (name.equals("error") && !json.isNull()) {
            JsonWalk.Scalars fields = json.scalars();
            int code = Integer.parseInt(fields.text("code"));
            String words = redact.apply(fields.values().getOrDefault("message", ""));
            error = new RpcException(
                    code, "error " + code + " for " + method + (words.isEmpty() ? "" : " (" + words + ")"));
        } else {
            json.skip();
        }
    }
}
