package dev.shredmesh.node.platform.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.shredmesh.node.platform.control.Json;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.agrona.concurrent.NanoClock;

/** One JSON-RPC URL, left alone for as long as it asks. Any thread may call. Its errors are safe to show. */
public final class RpcServer {
    private static final Duration DEFAULT_PAUSE = Duration.ofMillis(500);
    private static final Duration MAX_PAUSE = Duration.ofMinutes(10);
    private static final String PAUSED = "it asked us to wait (rate limit)";

    private final HttpPost post;
    private final Redactor redactor;
    private final NanoClock clock;
    private volatile long pausedUntilNs;

    RpcServer(HttpPost post, NanoClock clock) {
        this.post = post;
        this.redactor = new Redactor(post.address());
        this.clock = clock;
        this.pausedUntilNs = clock.nanoTime();
    }

    /** Hands the result to the reader, unless it is null: then returns false. Blocks for at most the timeout. */
    public boolean call(String method, List<?> params, JsonWalk.Value result) throws IOException, InterruptedException {
        if (clock.nanoTime() - pausedUntilNs < 0) {
            throw new IOException(PAUSED);
        }
        HttpPost.Response response = post.send(
                Json.MAPPER.writeValueAsBytes(Map.of("jsonrpc", "2.0", "id", 1, "method", method, "params", params)));
        String retryAfter = response.retryAfter();
        if (response.status() == 429 || (response.status() == 503 && retryAfter != null)) {
            pausedUntilNs = clock.nanoTime() + (retryAfter == null ? DEFAULT_PAUSE : pauseOf(retryAfter)).toNanos();
            throw new IOException(PAUSED);
        }
        if (response.status() != 200) {
            throw refusal(method, response);
        }
        return RpcReply.read(response.body(), method, redactor::clean, result);
    }

    RpcAddress address() {
        return post.address();
    }

    @Override
    public String toString() {
        return address().toString();
    }

    /** Providers put a JSON-RPC error, or a line of text, under any status. A web page is not worth showing. */
    private IOException refusal(String method, HttpPost.Response response) {
        int status = response.status();
        String refusal = "HTTP " + status + (status == 401 || status == 403 ? " (check the API key)" : "");
        try {
            RpcReply.read(response.body(), method, redactor::clean, JsonWalk::skip);
        } catch (RpcException e) {
            return new RpcException(
                    e.isUnknownMethod() ? RpcException.METHOD_NOT_FOUND : 0, refusal + ": " + e.getMessage());
        } catch (IOException notJsonRpc) {
            String words = redactor.clean(new String(response.body(), UTF_8));
            return new IOException(words.startsWith("<") ? refusal : refusal + ": " + words);
        }
        return new IOException(refusal);
    }

    /** Seconds, or an HTTP date. */
    private static Duration pauseOf(String retryAfter) {
        try {
            Duration pause = retryAfter.matches("[0-9]{1,18}")
                    ? Duration.ofSeconds(Long.parseLong(retryAfter))
                    : Duration.between(
                            Instant.now(), ZonedDateTime.parse(retryAfter, DateTimeFormatter.RFC_1123_DATE_TIME));
            return Collections.min(List.of(MAX_PAUSE, pause.isNegative() ? Duration.ZERO : pause));
        } catch (DateTimeParseException e) {
            return DEFAULT_PAUSE;
        }
    }
}
