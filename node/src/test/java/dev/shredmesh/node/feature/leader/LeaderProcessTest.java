package dev.shredmesh.node.feature.leader;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.shredmesh.node.Node;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.node.platform.rpc.RpcClient;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.wire.leader.ClusterChanges;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class LeaderProcessTest {
    @TempDir
    Path folder;

    private final SyntheticChain chain = SyntheticChain.of(5, 1);

    @Test
    void aNodeVerifiesByRpcRestartsWithoutItAndShowsNoApiKey() {
        try (FakeCluster cluster = new FakeCluster();
                UdpProbe probe = new UdpProbe()) {
            cluster.slot = 1000;
            cluster.leaders = chain::leaderOf;
            Map<String, String> settings = Map.of("SOF_RPC_URL", cluster.url(), "SOF_FORWARD_TO", probe.toString());
            try (NodeProcess node = NodeProcess.start(folder, settings)) {
                await().atMost(NodeProcess.PATIENCE).until(() -> Files.exists(folder.resolve(StoredView.FILE_NAME)));
                probe.send(node.feed(), chain.next().dataShreds());
                probe.awaitReceived(32);
                assertThat(node.log()).contains("Leaders of epoch").doesNotContain(FakeCluster.API_KEY);
            }
            cluster.fault = exchange -> FakeCluster.reply(exchange, 403, "bad key " + FakeCluster.API_KEY);
            try (NodeProcess node = NodeProcess.start(folder, settings)) {
                probe.send(node.feed(), chain.next().dataShreds());
                probe.awaitReceived(64);
                await().atMost(NodeProcess.PATIENCE)
                        .until(() -> node.status().get("warnings").toString().contains("HTTP 403"));
                assertThat(node.log()
                                + node.get("/status").body()
                                + node.get("/metrics").body())
                        .doesNotContain(FakeCluster.API_KEY);
            }
        }
    }

    @Test
    void aReloadReplacesTheUrlAndCannotRemoveIt() {
        try (FakeCluster old = new FakeCluster();
                FakeCluster fresh = new FakeCluster();
                Node node = new Node(settingsWith(old.url())).start()) {
            fresh.slot = 100_000;
            node.host().reloads().reload(settingsWith(fresh.url()));
            await().atMost(NodeProcess.PATIENCE)
                    .until(() -> node.host().metrics().value("sof_leader_last_known_slot") > 100_000);
            assertThatThrownBy(() -> node.host().reloads().reload(settingsWith("")))
                    .hasMessageContaining("needs a restart");
        }
    }

    private Settings settingsWith(String url) {
        return Settings.of(NodeProcess.settings(folder, Map.of("SOF_RPC_URL", url, "SOF_BIND", "off")));
    }

    @Test
    void onlyANodeThatHoldsNoLeadersWaitsForTheFirstAnswer() throws InterruptedException {
        try (FakeCluster cluster = new FakeCluster()) {
            cluster.slot = 1000;
            cluster.leaders = chain::leaderOf;
            RpcClient client = FakeCluster.clientOf(System::nanoTime, cluster.url());
            RpcSource first = new RpcSource(client, false, folder, new ClusterChanges(), () -> -1, System::nanoTime);
            assertThat(first.awaitFirstRound(Duration.ZERO)).isFalse();
            first.doWork();
            assertThat(first.awaitFirstRound(Duration.ZERO)).isTrue();
            RpcSource restarted =
                    new RpcSource(client, false, folder, new ClusterChanges(), () -> -1, System::nanoTime);
            assertThat(restarted.awaitFirstRound(Duration.ZERO)).isTrue();
        }
    }

    @Test
    void statusNamesTheMissingSlotUntilTheFileHasIt() throws IOException {
        Path file = folder.resolve("leaders");
        chain.writeSchedule(file, 1);
        List<byte[]> shreds = chain.next(2).get(1).dataShreds();
        try (UdpProbe probe = new UdpProbe();
                NodeProcess node = NodeProcess.start(
                        folder, Map.of("SOF_LEADER_SCHEDULE", file.toString(), "SOF_FORWARD_TO", probe.toString()))) {
            probe.send(node.feed(), shreds);
            await().atMost(NodeProcess.PATIENCE)
                    .until(() -> node.metric("sof_ingest_dropped_packets_total", "unknown_leader") == 32);
            assertThat(node.status().toString()).contains("slot 1001", "covers slots 1000");
            chain.writeSchedule(file, 2);
            await().atMost(NodeProcess.PATIENCE).until(() -> node.metric("sof_leader_last_known_slot") == 1001);
            probe.send(node.feed(), shreds);
            assertThat(probe.awaitReceived(32)).containsExactlyElementsOf(shreds);
        }
    }
}
