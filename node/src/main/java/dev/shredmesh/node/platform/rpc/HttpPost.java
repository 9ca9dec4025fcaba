package dev.shredmesh.node.platform.rpc;

import dev.shredmesh.node.platform.thread.Threads;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.ConnectException;
import java.net.HttpURLConnection;
import java.net.NoRouteToHostException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * Posts JSON to one URL, with a bound on the reply's time and size. It uses the JDK's older client, since the newer
 * refuses a host name with an underscore. That client's exceptions quote the URL, so none leaves this class.
 */
@SuppressWarnings("UnusedException") // As said above.
record HttpPost(RpcAddress address, Proxies proxies, Duration timeout) {
    static final int MAX_REPLY_BYTES = 16 << 20;

    private static final int CONNECT_TIMEOUT_MS = 5_000;

    /** A read ignores interrupts, so it is done here, and the caller waits in a way that does not. */
    private static final ExecutorService READERS = Executors.newCachedThreadPool(Threads.daemons("rpc-http"));

    @SuppressWarnings("ArrayRecordComponent") // Read once, by its one owner.
    record Response(int status, @Nullable String retryAfter, byte[] body) {}

    /** In our own words. */
    static final class Failure extends IOException {
        private static final long serialVersionUID = 1;

        Failure(String message) {
            super(message);
        }
    }

    /** Without a body it is a GET. */
    Response send(byte @Nullable [] json) throws IOException, InterruptedException {
        Future<Response> response = READERS.submit(() -> exchange(json));
        try {
            return response.get(timeout.toNanos(), TimeUnit.NANOSECONDS);
        } catch (TimeoutException e) {
            throw new IOException(describe(e));
        } catch (ExecutionException e) {
            throw new IOException(describe(Objects.requireNonNullElse(e.getCause(), e)));
        } finally {
            response.cancel(true);
        }
    }

    private Response exchange(byte @Nullable [] json) throws IOException {
        HttpURLConnection connection = proxies.open(address.url());
        connection.setInstanceFollowRedirects(json == null);
        connection.setConnectTimeout(CONNECT_TIMEOUT_MS);
        connection.setReadTimeout((int) timeout.toMillis());
        connection.setDoOutput(json != null);
        connection.setRequestProperty("Content-Type", "application/json");
        connection.setRequestProperty("Accept", "application/json");
        connection.setRequestProperty("Accept-Encoding", "gzip");
        address.allHeaders().forEach(connection::setRequestProperty);
        try {
            connect(connection);
            if (json != null) {
                try (OutputStream out = connection.getOutputStream()) {
                    out.write(json);
                }
            }
            int status = connection.getResponseCode();
            return new Response(status, connection.getHeaderField("Retry-After"), bodyOf(connection, status));
        } catch (IOException e) {
            connection.disconnect();
            throw e;
        }
    }

    private static void connect(HttpURLConnection connection) throws IOException {
        try {
            connection.connect();
        } catch (ConnectException | NoRouteToHostException | SocketTimeoutException e) {
            throw new Failure("cannot connect");
        } catch (IOException e) {
            boolean isRefused = String.valueOf(e.getMessage()).startsWith("Unable to tunnel");
            throw isRefused ? new Failure("the proxy refused the connection") : e;
        }
    }

    private static byte[] bodyOf(HttpURLConnection connection, int status) throws IOException {
        InputStream raw = status < 400 ? connection.getInputStream() : connection.getErrorStream();
        if (raw == null) {
            return new byte[0];
        }
        try (InputStream in =
                "gzip".equalsIgnoreCase(connection.getContentEncoding()) ? new GZIPInputStream(raw) : raw) {
            ByteArrayOutputStream body = new ByteArrayOutputStream();
            byte[] chunk = new byte[1 << 14];
            for (int count = in.read(chunk);
                    count >= 0 && !Thread.currentThread().isInterrupted();
                    count = in.read(chunk)) {
                body.write(chunk, 0, count);
                if (body.size() > MAX_REPLY_BYTES) {
                    throw new Failure("a reply of more than " + MAX_REPLY_BYTES + " bytes");
                }
            }
            return body.toByteArray();
        }
    }

    private String describe(Throwable error) {
        if (error instanceof Failure) {
            return String.valueOf(error.getMessage());
        }
        if (error instanceof TimeoutException || error instanceof SocketTimeoutException) {
            return "no whole reply within " + timeout.toSeconds() + " s";
        }
        if (error instanceof UnknownHostException) {
            return "cannot connect: the name has no address";
        }
        if (error instanceof SSLException) {
            return address.url().host().contains("_")
                    ? "TLS failed (it allows no underscore in a host name)"
                    : "TLS failed (check the scheme and the certificate)";
        }
        return error instanceof ZipException ? "a reply that is not valid gzip" : "the connection broke";
    }
}
