package dev.shredmesh.forkgraph.batch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.forkgraph.fixture.Admitted;
import dev.shredmesh.wire.fixture.Vectors;
import dev.shredmesh.wire.key.Base58;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BlockOrderTest {
    @ParameterizedTest
    @CsvSource({"slot-410010000, 1", "testnet-417955322, 9"})
    void realBlocksGiveTheirSignaturesInAnyOrderOfArrival(String name, int batches) throws IOException {
        Metrics metrics = new Metrics();
        BlockOrder order = new BlockOrder(metrics);
        Admitted.shuffled(Admitted.all(Vectors.shreds(name)), 1).forEach(order::onShred);

        List<String> signatures = new ArrayList<>();
        order.forEachSignature(signature -> signatures.add(Base58.encode(signature)));
        assertThat(signatures).isEqualTo(Files.readAllLines(Vectors.path("shreds/" + name + ".signatures")));
        assertThat(metrics.value("sof_stream_batches_total")).isEqualTo(batches);
    }

    @Test
    void slotsComeInOrderWithAllThreeFormats() {
        List<SyntheticBlock> blocks = SyntheticChain.of(3, 6).next(3);
        BlockOrder order = new BlockOrder(new Metrics());
        Admitted.shuffled(
                        blocks.stream()
                                .flatMap(block -> Admitted.data(block.sets()).stream())
                                .toList(),
                        2)
                .forEach(order::onShred);

        List<byte[]> signatures = new ArrayList<>();
        order.forEachSignature(signatures::add);
        assertThat(signatures)
                .containsExactlyElementsOf(blocks.stream()
                        .flatMap(block -> block.signatures().stream())
                        .toList());
    }
}
