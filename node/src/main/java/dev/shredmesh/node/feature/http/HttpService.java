package dev.shredmesh.node.feature.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.hotpath.RelayStatus;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.telemetry.ProcessMetrics;
import dev.shredmesh.node.platform.telemetry.PrometheusText;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.node.settings.UserException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.regex.Pattern;
import org.slf4j.LoggerFactory;

/** Serves the status page, {@code /metrics}, {@code /healthz}, {@code /readyz} and {@code /status}. It starts last, so an answer means that all is bound. */
public final class HttpService implements Service {
    private static final String SETTING = "SOF_OBSERVABILITY_BIND";
    private static final String TEXT = "text/plain; charset=utf-8";
    private static final String NO_OUTSIDE_ASSETS =
            "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; connect-src 'self'; img-src data:";
    private static final Pattern LOCAL_NAME =
            Pattern.compile("(?i)localhost\\.?|127(\\.[0-9]{1,3}){3}|\\[(::|(0:){7})1]");
    private static final int THREADS = 4;
    private static final int MAX_CONNECTIONS = 64;

    private final List<HostPort> binds;
    private final List<HttpServer> servers = new CopyOnWriteArrayList<>();
    private final Map<String, Page> pages = new HashMap<>();
    private final ExecutorService workers = Executors.newFixedThreadPool(THREADS, Threads.daemons("http"));

    private record Reply(int code, String type, String body) {
        static Reply text(int code, String line) {
            return new Reply(code, TEXT, line + "\n");
        }
    }

    @FunctionalInterface
    private interface Page {
        Reply get() throws IOException;
    }

    public HttpService(Settings settings) {
        binds = settings.list(
                SETTING,
                "127.0.0.1:9108",
                HostPort::parseBind,
                "The read-only HTTP server, or off. It has no authentication.");
    }

    @Override
    public void open(Host host) {
        ProcessMetrics.register(host.metrics(), host.threads());
        RelayStatus relay = host.hotPath().status();
        host.metrics()
                .gauge(
                        "sof_runtime_ready",
                        "1 while /readyz answers 200: a shred has passed in the last 5 s.",
                        () -> relay.isReady() ? 1 : 0);
        host.metrics()
                .gauge(
                        "sof_runtime_live",
                        "1 while /healthz answers 200: every thread makes progress.",
                        () -> host.threads().stalled().isEmpty() ? 1 : 0);
        pages.put("/", HttpService::statusPage);
        pages.put("/metrics", () -> new Reply(200, PrometheusText.CONTENT_TYPE, PrometheusText.of(host.metrics())));
        pages.put(
                "/status",
                () -> new Reply(
                        200,
                        "application/json",
                        Json.MAPPER.writeValueAsString(host.status().read())));
        pages.put("/readyz", () -> Reply.text(relay.isReady() ? 200 : 503, relay.summary()));
        pages.put("/healthz", () -> {
            List<String> stalled = host.threads().stalled();
            return stalled.isEmpty()
                    ? Reply.text(200, "ok")
                    : Reply.text(503, "These threads make no progress: " + String.join(", ", stalled));
        });
        // The JDK's server takes its bounds only this way. They also bound the workers' queue.
        System.getProperties().putIfAbsent("jdk.httpserver.maxConnections", Integer.toString(MAX_CONNECTIONS));
        System.getProperties().putIfAbsent("sun.net.httpserver.maxReqTime", "5");
        System.getProperties().putIfAbsent("sun.net.httpserver.maxRspTime", "30");
        for (HostPort address : binds) {
            try {
                HttpServer server = HttpServer.create(address.resolve(), MAX_CONNECTIONS);
                server.setExecutor(workers);
                server.createContext("/", this::serve);
                servers.add(server);
            } catch (IOException e) {
                throw UserException.of(SETTING + "=" + address, e);
            }
        }
    }

    @Override
    public void start() {
        servers.forEach(HttpServer::start);
    }

    public List<InetSocketAddress> addresses() {
        return servers.stream().map(HttpServer::getAddress).toList();
    }

    @Override
    public void close() {
        servers.forEach(server -> server.stop(0));
        workers.shutdownNow();
    }

    private void serve(HttpExchange exchange) throws IOException {
        try (exchange) {
            boolean isHead = exchange.getRequestMethod().equals("HEAD");
            Reply reply;
            if (isForeign(exchange)) {
                reply = Reply.text(
                        403, "This server is on loopback, and answers only to localhost or a loopback address.");
            } else if (isHead || exchange.getRequestMethod().equals("GET")) {
                reply = get(exchange.getRequestURI().getPath());
            } else {
                reply = Reply.text(405, "This server is read-only.");
            }
            exchange.getResponseHeaders().set("Content-Type", reply.type);
            exchange.getResponseHeaders().set("Cache-Control", "no-store");
            exchange.getResponseHeaders().set("Content-Security-Policy", NO_OUTSIDE_ASSETS);
            exchange.getResponseHeaders().set("X-Content-Type-Options", "nosniff");
            byte[] body = reply.body.getBytes(UTF_8);
            exchange.sendResponseHeaders(reply.code, isHead ? -1 : body.length);
            if (!isHead) {
                exchange.getResponseBody().write(body);
            }
        }
    }

    /** A web page can point a name of its own at 127.0.0.1, and would then be allowed to read what is served here. */
    private boolean isForeign(HttpExchange exchange) {
        String named = exchange.getRequestHeaders().getFirst("Host");
        if (named == null
                || !exchange.getHttpContext()
                        .getServer()
                        .getAddress()
                        .getAddress()
                        .isLoopbackAddress()) {
            return false;
        }
        String name = named.strip().replaceFirst(":[0-9]*$", "");
        return !LOCAL_NAME.matcher(name).matches()
                && binds.stream().noneMatch(address -> address.host().equalsIgnoreCase(name));
    }

    private static Reply statusPage() throws IOException {
        try (InputStream page = requireNonNull(HttpService.class.getResourceAsStream("status.html"))) {
            return new Reply(200, "text/html; charset=utf-8", new String(page.readAllBytes(), UTF_8));
        }
    }

    private Reply get(String path) {
        Page page = pages.get(path);
        try {
            return page == null
                    ? Reply.text(404, "Try " + String.join(", ", new TreeSet<>(pages.keySet())))
                    : page.get();
        } catch (IOException | RuntimeException e) {
            LoggerFactory.getLogger(HttpService.class).error("{} failed", path, e);
            return Reply.text(500, "The node's log says why.");
        }
    }
}
