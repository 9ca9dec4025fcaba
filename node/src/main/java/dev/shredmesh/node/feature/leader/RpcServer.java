package dev.shredmesh.node.feature.leader;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.shredmesh.node.platform.settings.SecretUrl;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.ConnectException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import javax.net.ssl.SSLException;
import org.agrona.concurrent.NanoClock;
import org.jspecify.annotations.Nullable;

/**
 * One JSON-RPC URL. The URL may hold an API key, which a server or a library may repeat in its errors. So no text of
 * theirs, and no exception of theirs, leaves this class: only numbers and our own words.
 */
@SuppressWarnings("UnusedException") // As said above.
final class RpcServer {
    private static final Duration DEFAULT_PAUSE = Duration.ofMillis(500);
    private static final Duration MAX_PAUSE = Duration.ofMinutes(10);
    private static final int MAX_REPLY_BYTES = 16 << 20;
    private static final String PAUSED = "it asked us to wait (rate limit)";

    private final SecretUrl url;
    private final Supplier<HttpClient> client;
    private final NanoClock clock;
    private final Duration timeout;
    private long pausedUntilNs;

    RpcServer(SecretUrl url, Supplier<HttpClient> client, NanoClock clock, Duration timeout) {
        this.url = url;
        this.client = client;
        this.clock = clock;
        this.timeout = timeout;
        this.pausedUntilNs = clock.nanoTime();
    }

    /** Hands the result to the reader, unless it is null: then returns false. Blocks for at most the timeout. */
    boolean call(String method, String params, JsonWalk.Value result) throws IOException, InterruptedException {
        if (clock.nanoTime() - pausedUntilNs < 0) {
            throw new IOException(PAUSED);
        }
        HttpResponse<byte[]> response = send(request(method, params));
        int status = response.statusCode();
        Optional<String> retryAfter = response.headers().firstValue("Retry-After");
        if (status == 429 || (status == 503 && retryAfter.isPresent())) {
            pausedUntilNs = clock.nanoTime()
                    + retryAfter.map(RpcServer::pauseOf).orElse(DEFAULT_PAUSE).toNanos();
            throw new IOException(PAUSED);
        }
        if (status != 200) {
            throw new IOException("HTTP " + status + (status == 401 || status == 403 ? " (check the API key)" : ""));
        }
        return new Reply(method, result).read(response.body());
    }

    @Override
    public String toString() {
        return url.toString();
    }

    private HttpRequest request(String method, String params) {
        String body = "{\"jsonrpc\":\"2.0\",\"id\":1,\"method\":\"" + method + "\",\"params\":[" + params + "]}";
        HttpRequest.Builder request = HttpRequest.newBuilder(url.uri())
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofString(body));
        String user = url.uri().getUserInfo();
        if (user != null) {
            request.header("Authorization", "Basic " + Base64.getEncoder().encodeToString(user.getBytes(UTF_8)));
        }
        return request.build();
    }

    /** The client's own timeout ends at the headers; this one covers the body too. */
    private HttpResponse<byte[]> send(HttpRequest request) throws IOException, InterruptedException {
        CompletableFuture<HttpResponse<byte[]>> response =
                client.get().sendAsync(request, unused -> new BoundedBody(MAX_REPLY_BYTES));
        try {
            return response.get(timeout.toNanos(), TimeUnit.NANOSECONDS);
        } catch (TimeoutException e) {
            throw new IOException("no whole reply within " + timeout.toSeconds() + " s");
        } catch (ExecutionException e) {
            throw new IOException(describe(Objects.requireNonNullElse(e.getCause(), e)));
        } finally {
            response.cancel(true);
        }
    }

    private static String describe(Throwable error) {
        if (error instanceof BoundedBody.TooLongException) {
            return "a reply of more than " + MAX_REPLY_BYTES + " bytes";
        }
        if (error instanceof ConnectException || error instanceof HttpTimeoutException) {
            return "cannot connect";
        }
        return error instanceof SSLException
                ? "TLS failed (check the scheme and the certificate)"
                : "the connection broke";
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

    /** The envelope of one reply. */
    private static final class Reply {
        private final String method;
        private final JsonWalk.Value result;
        private boolean hasResult;
        private @Nullable String errorCode;

        Reply(String method, JsonWalk.Value result) {
            this.method = method;
            this.result = result;
        }

        boolean read(byte[] body) throws IOException {
            try {
                JsonWalk.read(
                        new InputStreamReader(new ByteArrayInputStream(body), UTF_8),
                        json -> json.fields(name -> field(name, json)));
            } catch (IOException e) {
                throw new IOException("a malformed reply to " + method);
            }
            if (errorCode != null) {
                throw new IOException("error " + errorCode + " for " + method);
            }
            return hasResult;
        }

        private void field(String name, JsonWalk json) throws IOException {
            if (name.equals("result") && !json.isNull()) {
                hasResult = true;
                result.read(json);
            } else if (name.equals("error") && !json.isNull()) {
                errorCode = Integer.toString(Integer.parseInt(json.scalars().text("code")));
            } else {
                json.skip();
            }
        }
    }
}
