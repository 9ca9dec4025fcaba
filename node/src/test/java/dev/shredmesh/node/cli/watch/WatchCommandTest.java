package dev.shredmesh.node.cli.watch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WatchCommandTest {
    @TempDir
    Path folder;

    @Test
    @Tag("slow")
    void itEndsOnceATransactionThatItPrintedIsFinal() throws IOException {
        SyntheticChain chain = SyntheticChain.of(5, 4);
        chain.writeSchedule(folder.resolve("leaders"), 16);
        Map<String, String> settings =
                Map.of("SOF_LEADER_SCHEDULE", folder.resolve("leaders").toString());
        try (UdpProbe probe = new UdpProbe();
                NodeProcess node = NodeProcess.launch(List.of(), folder, settings, "watch", "--count", "1")) {
            probe.send(
                    node.awaitStarted().feed(),
                    chain.next(16).stream()
                            .flatMap(block -> block.dataShreds().stream())
                            .toList());
            assertThat(node.awaitExit()).as(node::log).isZero();
            assertThat(node.log()).containsPattern("(?s)slot (\\d+): transaction \\w{80,}.*slot \\1: finalized by");
        }
    }

    @Test
    void aBadKeyOrCountIsNamed() {
        assertThat(NodeProcess.runHere("watch", "--account", "0").err()).contains("--account 0: expected");
        assertThat(NodeProcess.runHere("watch", "--count", "0").exitCode()).isEqualTo(2);
    }
}
