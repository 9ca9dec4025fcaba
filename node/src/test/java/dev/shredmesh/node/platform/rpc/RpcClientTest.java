package dev.shredmesh.node.platform.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import dev.shredmesh.node.platform.settings.Settings;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RpcClientTest {
    private static final String SEVEN = "{\"result\":7}";
    private static final String UNKNOWN = "{\"error\":{\"code\":-32601,\"message\":\"Method not found\"}}";

    private final List<HttpExchange> requests = new CopyOnWriteArrayList<>();
    private volatile HttpHandler handler = exchange -> reply(exchange, 200, SEVEN);
    private Map<String, String> environment = Map.of();
    private Duration timeout = Duration.ofSeconds(30);
    private HttpServer server;
    private String url;

    @BeforeEach
    void serve() throws IOException {
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            exchange.getRequestBody().readAllBytes();
            requests.add(exchange);
            handler.handle(exchange);
        });
        server.start();
        url = "http://127.0.0.1:" + server.getAddress().getPort();
    }

    @AfterEach
    void stop() {
        server.stop(0);
    }

    @Test
    void aServerThatFailsIsLeftButOneThatLacksAMethodIsNot() throws Exception {
        RpcClient client = client(url + "/a," + url + "/b", "");
        handler = exchange -> reply(exchange, 200, isTo(exchange, "/a") ? UNKNOWN : SEVEN);
        assertThat(client.call("m").asInt()).isEqualTo(7);
        handler = exchange -> reply(exchange, isTo(exchange, "/a") ? 500 : 200, SEVEN);
        client.call("m");
        client.call("m");
        assertThat(requests)
                .map(request -> request.getRequestURI().getPath())
                .containsExactly("/a", "/b", "/a", "/b", "/b");
        handler = exchange -> reply(exchange, 200, UNKNOWN);
        assertThatThrownBy(() -> client.call("m"))
                .isInstanceOfSatisfying(RpcException.class, error -> assertThat(error.isUnknownMethod())
                        .isTrue())
                .hasMessageContaining("error -32601 for m (Method not found)");
    }

    @Test
    void aHeaderGoesToItsOwnUrlAloneAndAPasswordBecomesBasicAuthorization() {
        handler = exchange -> reply(exchange, 403, "tok3n-abcdef, pa+ss and TOK3N-ab... are\nnot known");
        RpcClient client = client(url.replace("//", "//ann:pa+ss@") + "," + url, "X-Token: tok3n-abcdef");
        assertThatThrownBy(() -> client.call("m"))
                .hasMessageContaining("HTTP 403 (check the API key): ***, *** and ***... are not known;");
        assertThat(requests.get(0).getRequestHeaders())
                .containsEntry("X-token", List.of("tok3n-abcdef"))
                .containsEntry("Authorization", List.of("Basic YW5uOnBhK3Nz"));
        assertThat(requests.get(1).getRequestHeaders()).doesNotContainKeys("X-token", "Authorization");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            s3cret            | expected NAME: VALUE
            a: s3cret, b: two | at most one header for each URL
            """)
    void aBadHeaderIsRefusedWithoutBeingShown(String header, String expected) {
        assertThatThrownBy(() -> client(url, header))
                .hasMessageContaining(expected)
                .hasMessageNotContaining("s3cret");
    }

    @Test
    void gzipIsAskedForAndItsLimitIsOnWhatItHolds() throws Exception {
        handler = exchange -> replyZipped(exchange, SEVEN);
        assertThat(client(url, "").call("m").asInt()).isEqualTo(7);
        assertThat(requests.get(0).getRequestHeaders().getFirst("Accept-Encoding"))
                .isEqualTo("gzip");
        handler = exchange -> replyZipped(exchange, " ".repeat(HttpPost.MAX_REPLY_BYTES + 1));
        assertThatThrownBy(() -> client(url, "").call("m")).hasMessageContaining("a reply of more than");
    }

    @Test
    void aReplyThatNeverEndsIsGivenUp() {
        timeout = Duration.ofMillis(200);
        handler = exchange -> {
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody().flush();
        };
        assertThatThrownBy(() -> client(url, "").call("m")).hasMessageContaining("no whole reply");
    }

    @Test
    void aProxyIsGivenItsPasswordAndAHostNameWithAnUnderscore() throws Exception {
        environment = Map.of("HTTP_PROXY", url.replace("//", "//ann:pass@"));
        handler = exchange -> {
            exchange.getResponseHeaders().add("Proxy-Authenticate", "Basic realm=\"proxy\"");
            String login = exchange.getRequestHeaders().getFirst("Proxy-Authorization");
            reply(exchange, "Basic YW5uOnBhc3M=".equals(login) ? 200 : 407, SEVEN);
        };
        RpcClient client = client("http://my_rpc.invalid:8899/key", "");
        assertThat(client.call("m").asInt()).isEqualTo(7);
        assertThat(requests.get(0).getRequestURI()).hasToString("http://my_rpc.invalid:8899/key");
        assertThat(client.current().orElseThrow()).hasToString("http://my_rpc.invalid:8899/***");
    }

    @ParameterizedTest
    @CsvSource({
        "127.0.0.9, true",
        "[::1], true",
        "localhost, true",
        "rpc.example, true",
        "a.rpc.example, true",
        "myrpc.example, false",
        "10.1.2.3, true",
        "11.1.2.3, false",
        "x.lan, true"
    })
    void loopbackAndNoProxyAreReachedDirectly(String host, boolean isExempt) {
        assertThat(new Proxies(Map.of("no_proxy", "RPC.example, .lan,10.0.0.0/8")).isExempt(host))
                .isEqualTo(isExempt);
    }

    private RpcClient client(String urls, String headers) {
        Settings settings = Settings.of(Map.of(RpcAddress.URL, urls, RpcAddress.HEADER, headers));
        return new RpcClient(RpcAddress.allOf(settings), environment, System::nanoTime, timeout);
    }

    private static boolean isTo(HttpExchange exchange, String path) {
        return exchange.getRequestURI().getPath().equals(path);
    }

    private static void reply(HttpExchange exchange, int status, String body) throws IOException {
        exchange.sendResponseHeaders(status, 0);
        try (OutputStream out = exchange.getResponseBody()) {
            out.write(body.getBytes(UTF_8));
        }
    }

    private static void replyZipped(HttpExchange exchange, String body) throws IOException {
        exchange.getResponseHeaders().add("Content-Encoding", "gzip");
        exchange.sendResponseHeaders(200, 0);
        try (OutputStream out = new GZIPOutputStream(exchange.getResponseBody())) {
            out.write(body.getBytes(UTF_8));
        }
    }
}
