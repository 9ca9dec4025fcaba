package dev.shredmesh.node.cli.demo;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.NodeProcess;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class DemoTest {
    @Tag("slow")
    @Test
    void threeNodesFindEachOtherByGossipAndEachPutsOutTheWholeChainWhateverTheEnvironmentSays() {
        NodeProcess.Result result = NodeProcess.run(Map.of("SOF_BIND", "nonsense"), "demo", "--seconds", "1");

        assertThat(result.exitCode()).as(result.out() + result.err()).isZero();
        assertThat(result.out())
                .containsPattern("Status page: http://127.0.0.1:\\d+/")
                .containsPattern("(?s)(960 of 960 data shreds, 0 repeated, 0 forged.*){3}")
                .containsPattern("lossy pulled [1-9]");
    }

    @Test
    void aLengthOutOfRangeIsOneLine() {
        assertThat(NodeProcess.runHere("demo", "--seconds", "0"))
                .isEqualTo(new NodeProcess.Result(2, "", "shredmesh: --seconds 0: expected 1 to 3600\n"));
    }
}
