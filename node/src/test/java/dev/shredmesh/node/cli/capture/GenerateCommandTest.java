package dev.shredmesh.node.cli.capture;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.wire.key.Base58;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GenerateCommandTest {
    @TempDir
    Path dir;

    @Test
    void aGeneratedChainVerifiesUnderItsScheduleAndHoldsItsTransactions() {
        assertThat(generate("a.shreds", "3", "5", "9").out()).contains("slots 1000 to 1002, 960 shreds");

        NodeProcess.Result inspected =
                NodeProcess.runHere("inspect", dir + "/a.shreds", "--leaders", dir + "/leaders", "--transactions");

        assertThat(inspected.out().lines())
                .containsExactlyElementsOf(SyntheticChain.of(9, 5).next(3).stream()
                        .flatMap(block -> block.signatures().stream())
                        .map(Base58::encode)
                        .toList());
    }

    @Test
    void theSeedDecidesTheBytes() throws IOException {
        generate("a", "2", "1", "1");
        generate("b", "2", "1", "1");
        generate("c", "2", "1", "2");

        assertThat(Files.mismatch(dir.resolve("a"), dir.resolve("b"))).isEqualTo(-1);
        assertThat(Files.mismatch(dir.resolve("a"), dir.resolve("c"))).isNotNegative();
    }

    @ParameterizedTest
    @CsvSource({
        "a, 0, 4, --slots 0: expected",
        "a, 1, 513, --sets-per-slot 513: expected",
        "leaders, 1, 4, need a file each",
        "none/a, 1, 4, no such file or directory"
    })
    void aBadArgumentIsNamed(String file, String slots, String sets, String message) {
        NodeProcess.Result result = generate(file, slots, sets, "1");

        assertThat(result.exitCode()).isEqualTo(2);
        assertThat(result.err()).contains(message).hasLineCount(1);
    }

    private NodeProcess.Result generate(String file, String slots, String sets, String seed) {
        return NodeProcess.runHere(
                "generate",
                dir + "/" + file,
                "--leaders",
                dir + "/leaders",
                "--slots",
                slots,
                "--sets-per-slot",
                sets,
                "--seed",
                seed);
    }
}
