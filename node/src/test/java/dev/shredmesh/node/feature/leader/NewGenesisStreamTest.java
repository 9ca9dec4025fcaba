package dev.shredmesh.node.feature.leader;

import static dev.shredmesh.node.fixture.ChainNode.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.forkgraph.plugin.BlockEnd;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.node.embed.EmbeddedNode;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class NewGenesisStreamTest implements Plugin {
    private final List<String> events = new CopyOnWriteArrayList<>();

    @Test
    void aPluginIsToldOfANewGenesisAndGetsTheSameSlotAgain(@TempDir Path dir) {
        SyntheticChain chain = new SyntheticChain(ChainShape.of(1, 1).from(10_000));
        List<byte[]> shreds = chain.next().dataShreds();
        try (FakeCluster cluster = new FakeCluster();
                UdpProbe sender = new UdpProbe()) {
            cluster.leaders = slot -> chain.leaderOf(10_000);
            try (EmbeddedNode node = EmbeddedNode.builder()
                    .setAll(NodeProcess.settings(dir, Map.of("SOF_RPC_URL", cluster.url())))
                    .plugin("test", this)
                    .start()) {
                until(() -> {
                    sender.send(node.feedAddresses().get(0), shreds);
                    return events.size() == 1;
                });
                cluster.genesis = "second";
                cluster.slot = 9000;
                until(() -> events.size() == 2);
                until(() -> {
                    sender.send(node.feedAddresses().get(0), shreds);
                    return events.size() == 3;
                });
            }
        }

        assertThat(events).containsExactly("10000 COMPLETE", "restart", "10000 COMPLETE");
    }

    @Override
    public void onBlockEnd(BlockEnd end) {
        events.add(end.slot() + " " + end.outcome());
    }

    @Override
    public void onRestart() {
        events.add("restart");
    }
}
