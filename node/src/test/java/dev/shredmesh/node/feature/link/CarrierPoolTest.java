package dev.shredmesh.node.feature.link;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.shredmesh.node.fixture.Namespace;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.agrona.CloseHelper;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The pool's rules between real nodes, which have addresses in several /16 networks of one namespace. */
@Tag("slow")
class CarrierPoolTest {
    private static final String HOME_IP = "10.9.0.1";
    private static final String WITNESS_IP = "10.3.0.1";

    /** Longer than a node takes to bring its adverts up to date. */
    private static final Duration ADVERT_PERIOD = Duration.ofSeconds(4);

    private final Deque<AutoCloseable> resources = new ArrayDeque<>();
    private final Map<LinkHost, String> ips = new HashMap<>();

    @TempDir
    Path dir;

    private Namespace internet;

    @AfterEach
    void tearDown() {
        CloseHelper.closeAll(resources);
    }

    @Test
    void aCarrierNeedsTwoSourcesNetworksAreSpreadAndStrangersGetOnePlace() throws IOException {
        internet = new Namespace();
        resources.push(internet);
        internet.sh(
                "ip route add local 10.0.0.0/8 dev lo; nft 'table ip cuts { chain witness { type filter hook input priority 0; }; chain strangers { type filter hook input priority 1; }; }'");
        cut("witness", WITNESS_IP);
        cut("strangers", "10.4.0.0/16");
        new SyntheticChain(ChainShape.of(4, 1)).writeSchedule(dir.resolve("leaders"), 100);
        LinkHost lone = host("10.2.0.1", "SOF_ROLE=public");
        List<LinkHost> carriers =
                List.of(host("10.1.0.1", "SOF_ROLE=public"), host("10.1.0.2", "SOF_ROLE=public"), lone);
        LinkHost witness = host(
                WITNESS_IP,
                "SOF_ROLE=private",
                "SOF_CIRCUIT_RELAYS=" + at(carriers, 7001),
                "SOF_MESH_PEERS=" + at(carriers, 7000));
        LinkHost home = host(
                HOME_IP,
                "SOF_ROLE=private",
                "SOF_CIRCUIT_MAX_RELAYS=2",
                "SOF_MESH_PEERS=" + at(carriers, 7000) + "," + at(List.of(witness), 7000));

        // Each carrier's own word is one source.
        witness.awaitReservations(3);
        witness.awaitStatus(
                status -> Collections.frequency(status.at("/mesh/upstreams").findValuesAsText("state"), "active") == 3);
        home.awaitStatus(status -> status.at("/links/relays").size() == 3);
        await().during(ADVERT_PERIOD).atMost(ADVERT_PERIOD.multipliedBy(4)).until(() -> reservedAt(home)
                .isEmpty());

        // The witness is a second. Of two places, the two carriers in 10.1/16 get one.
        internet.sh("nft flush chain ip cuts witness");
        home.awaitReservations(2);
        assertThat(reservedAt(home)).hasSize(2).contains(lone.key.toString());

        // Two strangers call through one carrier, and no punch can take them off it.
        String[] seeking = {
            "SOF_ROLE=private", "SOF_CIRCUIT_RELAYS=" + at(List.of(lone), 7001), "SOF_MESH_PEERS=" + home.key
        };
        host("10.4.0.1", seeking);
        host("10.4.0.2", seeking);
        await().atMost(NodeProcess.PATIENCE).untilAsserted(() -> {
            internet.sh(
                    "curl -s --noproxy '*' http://%s:7002/metrics | grep 'sof_circuit_closed_total.*inbound_cap.* [1-9]'"
                            .formatted(ips.get(lone)));
            assertThat(home.process.status().at("/links/connections").findValuesAsText("path"))
                    .containsExactly("relayed");
        });
    }

    private LinkHost host(String ip, String... settings) throws IOException {
        LinkHost host = new LinkHost(dir, ip);
        resources.push(host);
        ips.put(host, ip);
        List<String> all = new ArrayList<>(List.of(
                "SOF_BIND_IP=" + ip,
                "SOF_MESH_PORT=7000",
                "SOF_CIRCUIT_PORT=7001",
                "SOF_OBSERVABILITY_BIND=" + ip + ":7002",
                "SOF_LEADER_SCHEDULE=" + dir.resolve("leaders")));
        all.addAll(List.of(settings));
        host.launch(internet.prefix(), all.toArray(String[]::new));
        return host;
    }

    private void cut(String chain, String fromHome) {
        internet.sh(
                "nft add rule ip cuts %1$s ip saddr %2$s ip daddr %3$s drop; nft add rule ip cuts %1$s ip saddr %3$s ip daddr %2$s drop"
                        .formatted(chain, HOME_IP, fromHome));
    }

    private String at(List<LinkHost> hosts, int port) {
        return hosts.stream()
                .map(host -> host.key + "@" + ips.get(host) + ":" + port)
                .collect(Collectors.joining(","));
    }

    private static List<String> reservedAt(LinkHost host) {
        return host.process
                .status()
                .at("/links/relays")
                .valueStream()
                .filter(carrier -> carrier.path("state").asText().equals("reserved"))
                .map(carrier -> carrier.path("key").asText())
                .toList();
    }
}
