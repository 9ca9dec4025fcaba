package dev.shredmesh.bench.soak;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.net.Endpoint;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A JSON-RPC server for a chain's leaders, in short epochs, that can be taken down. */
final class FlakyRpc implements AutoCloseable {
    static final int EPOCH_SLOTS = 512;

    private final HttpServer server;
    private final LeaderSchedule leaders;
    private final LongSupplier slot;
    private volatile boolean isDown;

    FlakyRpc(LeaderSchedule leaders, LongSupplier slot) throws IOException {
        this.leaders = leaders;
        this.slot = slot;
        server = HttpServer.create(Rig.loopback(0), 0);
        server.createContext("/", this::answer);
        server.start();
    }

    String url() {
        return "http://" + Endpoint.of(server.getAddress());
    }

    void setDown(boolean isDown) {
        this.isDown = isDown;
    }

    @Override
    public void close() {
        server.stop(0);
    }

    private void answer(HttpExchange exchange) throws IOException {
        try (exchange) {
            JsonNode request = Json.MAPPER.readTree(exchange.getRequestBody());
            if (!isDown) {
                byte[] reply = Json.MAPPER.writeValueAsBytes(
                        Map.of("jsonrpc", "2.0", "id", request.path("id"), "result", result(request)));
                exchange.sendResponseHeaders(200, reply.length);
                exchange.getResponseBody().write(reply);
            }
        }
    }

    private Object result(JsonNode request) {
        long first = request.at("/params/0").asLong();
        return switch (request.path("method").asText()) {
            case "getEpochSchedule" ->
                Map.of("slotsPerEpoch", EPOCH_SLOTS, "firstNormalEpoch", 0, "firstNormalSlot", 0);
            case "getEpochInfo" -> Map.of("absoluteSlot", slot.getAsLong());
            case "getLeaderSchedule" ->
                IntStream.range(0, EPOCH_SLOTS)
                        .boxed()
                        .collect(Collectors.groupingBy(index -> String.valueOf(leaders.leaderOf(first + index))));
            default ->
                Map.of(
                        "current",
                        List.of(Map.of(
                                "nodePubkey", String.valueOf(leaders.leaderOf(slot.getAsLong())), "activatedStake", 1)),
                        "delinquent",
                        List.of());
        };
    }
}
