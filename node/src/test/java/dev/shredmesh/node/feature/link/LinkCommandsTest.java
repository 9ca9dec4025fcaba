package dev.shredmesh.node.feature.link;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("wiring")
class LinkCommandsTest {
    private final String key = Identity.generate().pubkey().toString();

    @TempDir
    Path dir;

    @Test
    void peersAreEditedWithNoNodeRunningAndMistakesAreNamed() throws IOException {
        LinkHost host = new LinkHost(dir, "host");

        host.succeed("peer", "add", "Edge", key, "[::1]:12003");

        assertThat(host.succeed("peer", "list")).contains("Edge", key, "[::1]:12003");
        assertThat(host.fail("peer", "add", "other", key)).contains("peer remove Edge");
        assertThat(host.fail("peer", "add", "other", "0OIl")).contains("base58");
        assertThat(host.fail("peer", "add", "me", host.key.toString())).contains("own key");
        assertThat(host.fail("peer", "add", "edge", key, "nowhere")).contains("HOST:PORT");
        assertThat(host.fail("peer", "remove", "nobody")).contains("peer list");
        assertThat(host.fail("relay", "grants")).contains("no node runs");
        host.succeed("peer", "remove", "edge");
        assertThat(host.json("peer", "list")).isEmpty();
    }

    @Test
    void grantsOutliveAKilledCarrier() throws IOException {
        try (LinkHost carrier = new LinkHost(dir, "relay")) {
            carrier.launch(List.of());
            carrier.process.awaitStarted();
            carrier.succeed("peer", "add", "home", key);
            assertThat(carrier.fail("relay", "extend", "home")).contains("has no grant");
            assertThat(carrier.fail("relay", "grant", "nobody")).contains("neither a peer's name nor a public key");
            assertThat(carrier.fail("relay", "grant", "home", "--data", "lots")).contains("--data lots: expected");
            assertThat(carrier.succeed("relay", "grant", "home", "--data", "500MB", "--permanent"))
                    .contains("500 MB until revoked");
            assertThat(carrier.succeed("relay", "extend", key, "--duration", "2h"))
                    .contains("home may relay 500 MB in the next 2h00m");

            carrier.process.kill();
            carrier.launch(List.of());
            carrier.process.awaitStarted();

            assertThat(carrier.succeed("relay", "grants")).containsPattern("home +active +500 MB +0 B +500 MB +[12]h");
            carrier.succeed("relay", "revoke", "home");
            assertThat(carrier.json("relay", "grants")).isEmpty();
        }
    }

    @Test
    @Tag("slow")
    void aNodeConfirmsItselfPublicAndIsThenFoundThroughGossipAndTheMesh() throws IOException {
        new SyntheticChain(ChainShape.of(4, 1)).writeSchedule(dir.resolve("leaders"), 100);
        String leaders = "SOF_LEADER_SCHEDULE=" + dir.resolve("leaders");
        int port = NodeProcess.freePort();
        String entrypoint = "SOF_GOSSIP_ENTRYPOINT=127.0.0.1:" + port;
        try (LinkHost first = new LinkHost(dir, "first");
                LinkHost second = new LinkHost(dir, "second");
                LinkHost home = new LinkHost(dir, "home")) {
            first.launch(
                    List.of(),
                    leaders,
                    "SOF_GOSSIP_PORT=" + port,
                    "SOF_ROLE_CHECK_INTERVAL=300ms",
                    "SOF_SHRED_VERSION=1");
            second.launch(List.of(), leaders, entrypoint, "SOF_ROLE_CHECK_INTERVAL=1h");
            home.launch(List.of(), leaders, entrypoint, "SOF_ROLE=private");

            home.awaitReservations(1);

            assertThat(home.process.status().at("/links/relays").findValuesAsText("key"))
                    .containsExactly(first.key.toString());
            assertThat(first.process.status().at("/links/role").asText()).isEqualTo("public");
            assertThat(second.process.status().at("/links/role").asText()).isEqualTo("private");
            assertThat(home.fail("relay", "grants")).contains("SOF_ROLE=private");
        }
    }
}
