package dev.shredmesh.node;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The relay as its users run it: a process, with real sockets. */
class RelayProcessTest {
    @TempDir
    Path dir;

    @Test
    void forwardsAndStopsCleanly() throws Exception {
        SyntheticChain chain = SyntheticChain.of(1, 2);
        List<byte[]> shreds = chain.next().shreds();
        Path leaders = Files.writeString(dir.resolve("leaders"), "1000 " + chain.leaderOf(1000));
        try (UdpProbe probe = new UdpProbe();
                NodeProcess node = NodeProcess.start(
                        dir, Map.of("SOF_LEADER_SCHEDULE", leaders.toString(), "SOF_FORWARD_TO", probe.toString()))) {
            probe.send(node.feed(), shreds);
            assertThat(probe.awaitReceived(128)).containsExactlyInAnyOrderElementsOf(shreds);
            assertThat(node.metric("sof_ingest_packets_seen_total")).isEqualTo(128);

            assertThat(node.stop()).isZero();
        }
    }
}
