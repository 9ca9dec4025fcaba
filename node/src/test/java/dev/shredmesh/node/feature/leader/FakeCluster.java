package dev.shredmesh.node.feature.leader;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import dev.shredmesh.node.platform.rpc.RpcAddress;
import dev.shredmesh.node.platform.rpc.RpcClient;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.leader.EpochSchedule;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.LongFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.agrona.concurrent.NanoClock;

/** A JSON-RPC server on loopback. Slot s is led by {@code leaderOf(s)}, and schedules are known one epoch ahead. */
final class FakeCluster implements AutoCloseable {
    static final String API_KEY = "s3cr3t-key";
    static final List<Pubkey> LEADERS = IntStream.range(1, 4)
            .mapToObj(i -> TestKeys.cheapSigner(i).pubkey())
            .toList();
    static final long STAKE = (1L << 53) + 1;

    final List<String> calls = new CopyOnWriteArrayList<>();
    volatile EpochSchedule schedule = new EpochSchedule(8192, 8, 8160);
    volatile long slot = 10_000;
    volatile int epochsAhead = 1;
    volatile LongFunction<Pubkey> leaders = FakeCluster::leaderOf;
    volatile String genesis = "first";
    volatile boolean isMinimal;

    /** Answers in place of the cluster while it is set. */
    volatile HttpHandler fault;

    private final HttpServer server;

    FakeCluster() {
        try {
            server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        server.createContext("/", this::handle);
        server.start();
    }

    static Pubkey leaderOf(long slot) {
        return LEADERS.get((int) (slot / 4 % LEADERS.size()));
    }

    static RpcClient clientOf(NanoClock clock, String... urls) {
        Settings settings = Settings.of(Map.of(RpcAddress.URL, String.join(",", urls)));
        return new RpcClient(RpcAddress.allOf(settings), Map.of(), clock, Duration.ofSeconds(30));
    }

    static void reply(HttpExchange exchange, int status, String body) throws IOException {
        byte[] bytes = body.getBytes(UTF_8);
        exchange.getResponseHeaders().add("Connection", "close");
        exchange.sendResponseHeaders(status, bytes.length);
        exchange.getResponseBody().write(bytes);
        exchange.close();
    }

    synchronized void advance() {
        slot++;
    }

    String url() {
        return "http://127.0.0.1:" + server.getAddress().getPort() + "/" + API_KEY + "?api-key=" + API_KEY;
    }

    @Override
    public void close() {
        server.stop(0);
    }

    private void handle(HttpExchange exchange) throws IOException {
        ObjectMapper json = new ObjectMapper();
        JsonNode request = json.readTree(exchange.getRequestBody().readAllBytes());
        String method = request.get("method").asText();
        calls.add(method);
        HttpHandler handler = fault;
        if (handler != null) {
            exchange.setAttribute("method", method);
            handler.handle(exchange);
        } else if (isMinimal && method.equals("getEpochSchedule")) {
            reply(exchange, 200, "{\"error\":{\"code\":-32601,\"message\":\"Method not found\"}}");
        } else {
            String result = json.writeValueAsString(
                    result(method, request.get("params").path(0).asLong()));
            reply(exchange, 200, "{\"jsonrpc\":\"2.0\",\"result\":" + result + ",\"id\":1}");
        }
    }

    private Object result(String method, long askedSlot) {
        return switch (method) {
            case "getEpochSchedule" ->
                Map.of(
                        "slotsPerEpoch",
                        schedule.slotsPerEpoch(),
                        "firstNormalEpoch",
                        schedule.firstNormalEpoch(),
                        "firstNormalSlot",
                        schedule.firstNormalSlot());
            case "getGenesisHash" -> genesis;
            case "getEpochInfo" -> {
                long epoch = schedule.epochOf(slot);
                yield Map.of(
                        "absoluteSlot",
                        slot,
                        "epoch",
                        epoch,
                        "slotIndex",
                        slot - schedule.firstSlotOf(epoch),
                        "slotsInEpoch",
                        schedule.slotsIn(epoch));
            }
            case "getLeaderSchedule" -> leadersOf(schedule.epochOf(askedSlot));
            default ->
                Map.of(
                        "current",
                        List.of(Map.of("nodePubkey", LEADERS.get(0).toString(), "activatedStake", STAKE)),
                        "delinquent",
                        List.of());
        };
    }

    private Map<String, List<Long>> leadersOf(long epoch) {
        if (epoch > schedule.epochOf(slot) + epochsAhead) {
            return null;
        }
        return LongStream.range(0, schedule.slotsIn(epoch))
                .boxed()
                .collect(Collectors.groupingBy(index ->
                        leaders.apply(schedule.firstSlotOf(epoch) + index).toString()));
    }
}
