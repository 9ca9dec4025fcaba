package dev.shredmesh.node.platform.thread;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.shredmesh.node.fixture.ChainNode;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.platform.net.LibC;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class HotCoresTest {
    @Test
    void onSeveralCoresTheRelayAloneIsRaised(@TempDir Path dir) {
        assumeTrue(LibC.coresOfCurrentThread().cardinality() > 1);
        assumeTrue(NodeProcess.finish(new ProcessBuilder("nice", "-n", "-10", "nice"))
                .out()
                .equals("-10\n"));
        try (NodeProcess node = NodeProcess.start(dir, Map.of("SOF_BIND", "off", "SOF_THREADING", "shared"))) {
            ChainNode.until(() -> !raisedIn(node).isEmpty());

            assertThat(raisedIn(node)).containsExactly("relay");
        }
    }

    private static List<String> raisedIn(NodeProcess node) {
        String script = "cat /proc/$0/task/*/stat | sed -E 's/^[0-9]+ .(.*). [A-Z]( [^ ]+){15} (-?[0-9]+) .*/\\3 \\1/'";
        return NodeProcess.finish(new ProcessBuilder("sh", "-c", script, Long.toString(node.pid())))
                .out()
                .lines()
                .filter(line -> line.startsWith("-10 "))
                .map(line -> line.substring("-10 ".length()))
                .toList();
    }
}
