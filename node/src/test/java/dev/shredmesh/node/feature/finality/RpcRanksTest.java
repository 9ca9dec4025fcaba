package dev.shredmesh.node.feature.finality;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.shredmesh.forkgraph.certificate.RankTable;
import dev.shredmesh.forkgraph.certificate.SyntheticVoters;
import dev.shredmesh.forkgraph.certificate.Voter;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.platform.rpc.RpcAddress;
import dev.shredmesh.node.platform.rpc.RpcClient;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.wire.leader.EpochSchedule;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class RpcRanksTest {
    private static final EpochSchedule EPOCHS = new EpochSchedule(100, 0, 0);
    /** More than one call's worth. */
    private static final List<Voter> VOTERS =
            new SyntheticVoters(1, 1, LongStream.range(0, 120).map(i -> 500 - i).toArray()).voters();

    private final HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    private final List<String> calls = new CopyOnWriteArrayList<>();
    private final RpcRanks ranks;
    private volatile List<Voter> voters = VOTERS;
    private volatile long lastMappedEpoch = -1;
    private volatile boolean isMinimal;

    RpcRanksTest() throws IOException {
        server.createContext("/", this::answer);
        server.start();
        Settings settings = Settings.of(
                Map.of(RpcAddress.URL, "http://127.0.0.1:" + server.getAddress().getPort()));
        ranks = new RpcRanks(new RankQueries(
                new RpcClient(RpcAddress.allOf(settings), Map.of(), System::nanoTime, Duration.ofSeconds(60))));
    }

    @AfterEach
    void stop() {
        server.stop(0);
    }

    @Test
    void theRankMapIsAskedForThisEpochAndTheNextUntilBothHaveCome() throws InterruptedException {
        lastMappedEpoch = 5;
        follow(510, 0);
        follow(510, 0);
        assertThat(ranks.of(6)).isEqualTo(Ranks.NONE);

        lastMappedEpoch = 6;
        follow(511, 2);
        follow(599, 1000);

        assertThat(calls).hasSize(3).containsOnly("getVatActiveSetRankMap");
        assertThat(ranks.of(6).source()).isEqualTo(Ranks.Source.RANK_MAP);
        assertThat(ranks.of(5).tables()).singleElement().returns(VOTERS, RankTable::voters);
    }

    @Test
    void withoutItTheVoteAccountsOfTheEpochBeforeAreTriedFirst() throws InterruptedException {
        follow(510, 0);
        follow(610, 1);
        assertThat(ranks.of(6).tables())
                .singleElement()
                .isSameAs(ranks.of(5).tables().get(0));

        voters = VOTERS.subList(1, 3);
        follow(710, 2);

        assertThat(ranks.of(7).candidates().isExact()).isFalse();
        assertThat(ranks.of(7).tables()).extracting(RankTable::voters).containsExactly(VOTERS, voters);
        ranks.forget();
        assertThat(ranks.of(7)).isEqualTo(Ranks.NONE);
    }

    @Test
    void anEpochThatIsOnFileIsNotAskedFor() throws InterruptedException {
        ranks.follow(EPOCHS, 510, epoch -> true, 0);

        assertThat(calls).isEmpty();
    }

    @Test
    void theMinimalApiGivesNoTableAndSaysWhy() throws InterruptedException {
        isMinimal = true;

        follow(510, 0);

        assertThat(ranks.of(5)).isEqualTo(Ranks.NONE);
        assertThat(ranks.problem().orElseThrow()).contains("--full-rpc-api");
    }

    private void follow(long slot, int second) throws InterruptedException {
        ranks.follow(EPOCHS, slot, epoch -> false, TimeUnit.SECONDS.toNanos(second));
    }

    private void answer(HttpExchange exchange) throws IOException {
        JsonNode request = Json.MAPPER.readTree(exchange.getRequestBody().readAllBytes());
        String method = request.get("method").asText();
        calls.add(method);
        String reply = "\"error\":{\"code\":-32601,\"message\":\"Method not found\"}";
        if (method.equals("getVatActiveSetRankMap") && lastMappedEpoch >= 0) {
            long epoch = EPOCHS.epochOf(request.at("/params/0").asLong());
            reply = "\"result\":" + (epoch <= lastMappedEpoch ? Blocks.rankMap(epoch, voters) : "{\"value\":null}");
        } else if (method.equals("getVoteAccounts")) {
            reply = "\"result\":"
                    + Json.MAPPER.valueToTree(
                            Map.of("delinquent", accounts(0, 1), "current", accounts(1, voters.size())));
        } else if (method.equals("getMultipleAccounts")
                && !isMinimal
                && request.at("/params/0").size() <= 100) {
            List<Object> states = new ArrayList<>();
            request.at("/params/0").forEach(address -> states.add(stateOf(address.asText())));
            reply = "\"result\":" + Json.MAPPER.valueToTree(Map.of("value", states));
        }
        byte[] body = ("{" + reply + "}").getBytes(UTF_8);
        exchange.getResponseHeaders().add("Connection", "close");
        exchange.sendResponseHeaders(200, body.length);
        exchange.getResponseBody().write(body);
        exchange.close();
    }

    private List<Map<String, Object>> accounts(int from, int to) {
        return voters.subList(from, to).stream()
                .map(voter -> Map.<String, Object>of(
                        "votePubkey", voter.identity().toString(),
                        "nodePubkey", voter.identity().toString(),
                        "activatedStake", voter.lamports()))
                .toList();
    }

    private Object stateOf(String address) {
        Voter voter = voters.stream()
                .filter(each -> each.identity().toString().equals(address))
                .findFirst()
                .orElseThrow();
        ByteBuffer state = ByteBuffer.allocate(193)
                .put(0, (byte) 3)
                .put(144, (byte) 1)
                .put(145, voter.key().toBytes());
        return Map.of("data", List.of(Base64.getEncoder().encodeToString(state.array()), "base64"));
    }
}
