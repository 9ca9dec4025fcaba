package dev.shredmesh.node.feature.repair;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.Node;
import dev.shredmesh.node.fixture.ChainNode;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.node.platform.settings.Reloads;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.repair.codec.Query;
import dev.shredmesh.repair.codec.Reply;
import dev.shredmesh.repair.codec.Request;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.ping.PingPong;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RepairReloadTest {
    @Test
    void aKeyThatAReloadListsIsServedWithNoSecondPing(@TempDir Path directory) throws IOException {
        SyntheticChain chain = SyntheticChain.of(1, 1);
        SyntheticBlock block = chain.next();
        chain.writeSchedule(directory.resolve("leaders"), 4);
        Identity asker = TestKeys.identity(9);
        InetSocketAddress server = new InetSocketAddress(InetAddress.getLoopbackAddress(), NodeProcess.freePort());
        Map<String, String> settings = new HashMap<>(NodeProcess.settings(
                directory,
                Map.of(
                        "SOF_LEADER_SCHEDULE",
                        directory.resolve("leaders").toString(),
                        "SOF_RELAY_CACHE_WINDOW_MS",
                        "300000",
                        "SOF_REPAIR_SERVE_PORT",
                        "" + server.getPort(),
                        "SOF_REPAIR_SERVE_UNSTAKED_MAX_BYTES_PER_SEC",
                        "0")));
        try (UdpProbe probe = new UdpProbe();
                Node node = new Node(Settings.of(settings)).start()) {
            probe.send(node.host().hotPath().feedAddresses().get(0), block.dataShreds());
            byte[] request = Request.encode(
                    Query.shred(block.slot(), 0),
                    asker,
                    node.host().identity().pubkey(),
                    System.currentTimeMillis(),
                    7);
            probe.send(server, List.of(request));
            UnsafeBuffer ping = new UnsafeBuffer(probe.awaitReceived(1).get(0));
            probe.send(server, List.of(PingPong.REPAIR.pong(asker, ping, 0).byteArray(), request));
            ChainNode.until(() -> node.host().metrics().value("sof_repair_serve_rate_limited_total") == 1);

            settings.put("SOF_ALLOWLIST", asker.pubkey().toString());
            settings.put("SOF_REPAIR_SERVE_MAX_BYTES_PER_SEC", "500000");
            Reloads.Outcome outcome = node.host().reloads().reload(Settings.of(settings));
            ChainNode.until(() -> {
                probe.send(server, List.of(request));
                return probe.received().size() > 1;
            });

            assertThat(outcome.needRestart()).isEmpty();
            assertThat(probe.received().get(1)).hasSize(Reply.LENGTH);
            assertThat(node.host()
                            .status()
                            .read()
                            .at("/repair/serving/max_bytes_per_sec")
                            .asInt())
                    .isEqualTo(500_000);
        }
    }
}
