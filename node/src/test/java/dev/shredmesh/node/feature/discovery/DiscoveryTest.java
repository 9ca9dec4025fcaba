package dev.shredmesh.node.feature.discovery;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpServer;
import dev.shredmesh.node.Node;
import dev.shredmesh.node.fixture.ChainNode;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.wire.net.IpLiteral;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DiscoveryTest {
    private static final String POLLS = "sof_forward_discovery_polls_total";

    private volatile String reply = "[\"127.0.0.1\"]";

    @Test
    void theListIsFollowedAFailureKeepsItAndAReloadEndsIt(@TempDir Path dir) throws IOException {
        List<byte[]> shreds = SyntheticChain.of(1, 1).next().shreds();
        HttpServer server = serve();
        try (UdpProbe first = new UdpProbe();
                UdpProbe second = new UdpProbe(
                        new InetSocketAddress("127.0.0.2", first.address().getPort()))) {
            Map<String, String> settings = NodeProcess.settings(
                    dir,
                    Map.of(
                            "SOF_VERIFY_SHREDS",
                            "false",
                            "SOF_FORWARD_DISCOVERY_URL",
                            "http://127.0.0.1:" + server.getAddress().getPort() + "/moved?key=secret",
                            "SOF_FORWARD_DISCOVERY_PORT",
                            String.valueOf(first.address().getPort()),
                            "SOF_FORWARD_DISCOVERY_INTERVAL_MS",
                            "100"));
            try (Node node = new Node(Settings.of(settings)).start()) {
                ChainNode.until(() -> destinations(node).equals(List.of(first.toString())));
                relay(node, first, shreds.get(0), 1);

                reply = "[\"127.0.0.2\", 7]";
                ChainNode.until(() -> node.host().metrics().value(POLLS, "outcome", "failed") > 0);
                relay(node, first, shreds.get(1), 2);
                assertThat(Json.MAPPER.writeValueAsString(node.host().status().read()))
                        .contains("its last list stays")
                        .doesNotContain("secret");

                reply = "[\"127.0.0.2\", \"127.0.0.2\"]";
                ChainNode.until(() -> destinations(node).equals(List.of(second.toString())));
                relay(node, second, shreds.get(2), 1);

                settings.put("SOF_FORWARD_DISCOVERY_URL", "off");
                node.host().reloads().reload(Settings.of(settings));
                ChainNode.until(() -> destinations(node).isEmpty());
                assertThat(node.host().metrics().value("sof_forward_sent_packets_total"))
                        .isEqualTo(3);
            }
        } finally {
            server.stop(0);
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "{}",
                "null",
                "[1]",
                "[[]]",
                "[\"10.0.0.1\"",
                "[\"10.0.0.1\"] x",
                "[\"example.com\"]",
                "[\"10.0.0.1:80\"]"
            })
    void anythingButAListOfAddressesIsRefused(String json) {
        assertThatThrownBy(() -> AddressList.parse(json.getBytes(UTF_8), 1))
                .hasMessage("the reply is not a JSON list of IP addresses");
    }

    @Test
    void aListMayBeEmptyOrOfEitherVersionButNotEndless() throws IOException {
        String many =
                IntStream.range(0, 257).mapToObj(i -> "\"fd00::" + i + "\"").collect(Collectors.joining(",", "[", "]"));

        assertThat(AddressList.parse(" [] ".getBytes(UTF_8), 1)).isEmpty();
        assertThat(AddressList.parse("[\"10.0.0.1\",\"::1\"]".getBytes(UTF_8), 8002))
                .extracting(address -> address.resolve())
                .containsExactly(
                        new InetSocketAddress("10.0.0.1", 8002), new InetSocketAddress(IpLiteral.parse("::1"), 8002));
        assertThatThrownBy(() -> AddressList.parse(many.getBytes(UTF_8), 1)).hasMessageContaining("more than 256");
    }

    @Test
    void theUrlAndThePortComeTogether() {
        assertThatThrownBy(() -> DiscoverySettings.of(Settings.of(Map.of(DiscoverySettings.URL, "http://localhost"))))
                .hasMessageStartingWith("SOF_FORWARD_DISCOVERY_PORT=");
        assertThatThrownBy(() -> DiscoverySettings.of(Settings.of(Map.of("SOF_FORWARD_DISCOVERY_PORT", "1"))))
                .hasMessageContaining("expected SOF_FORWARD_DISCOVERY_URL too");
    }

    private HttpServer serve() throws IOException {
        HttpServer server = HttpServer.create(new InetSocketAddress(IpLiteral.parse("127.0.0.1"), 0), 0);
        server.createContext("/", exchange -> {
            try (exchange) {
                boolean isList = exchange.getRequestURI().getPath().equals("/list");
                exchange.getResponseHeaders().add("Location", "/list");
                exchange.sendResponseHeaders(!exchange.getRequestMethod().equals("GET") ? 405 : isList ? 200 : 302, 0);
                exchange.getResponseBody().write(reply.getBytes(UTF_8));
            }
        });
        server.start();
        return server;
    }

    private static void relay(Node node, UdpProbe to, byte[] shred, int count) {
        to.send(node.host().hotPath().feedAddresses().get(0), List.of(shred));
        assertThat(to.awaitReceived(count)).hasSize(count).endsWith(shred);
    }

    private static List<String> destinations(Node node) {
        return Json.MAPPER.valueToTree(node.host().hotPath().status().report()).findValuesAsText("destination");
    }
}
