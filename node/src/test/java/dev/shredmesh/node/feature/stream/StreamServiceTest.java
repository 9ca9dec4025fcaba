package dev.shredmesh.node.feature.stream;

import static dev.shredmesh.node.fixture.ChainNode.until;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.forkgraph.batch.EarlyRetraction;
import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.forkgraph.plugin.BlockEnd;
import dev.shredmesh.forkgraph.plugin.BlockEnd.Outcome;
import dev.shredmesh.forkgraph.plugin.Gap;
import dev.shredmesh.forkgraph.plugin.SlotStart;
import dev.shredmesh.node.Node;
import dev.shredmesh.node.embed.EmbeddedNode;
import dev.shredmesh.node.feature.stream.EventLog.Early;
import dev.shredmesh.node.fixture.ChainNode;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.wire.key.Base58;
import dev.shredmesh.wire.shred.Shredder;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StreamServiceTest {
    private final SyntheticChain chain = SyntheticChain.of(7, 1);
    private final EventLog log = new EventLog();
    private final EmbeddedNode.Builder builder = EmbeddedNode.builder().plugin("log", log);

    @TempDir
    Path dir;

    @Test
    void transactionsComeBeforeTheirBatchIsWholeAndTheBlocksEndAfterThem() throws IOException {
        SyntheticBlock block = chain.next();
        try (ChainNode relay = new ChainNode(dir, chain, builder)) {
            relay.send(block.dataShreds().subList(0, 5));
            until(() -> !log.all(Early.class).isEmpty());
            relay.send(block.dataShreds());
            until(() -> !log.all(SlotStatus.class).isEmpty());
        }

        assertThat(log.all(Early.class))
                .extracting(Early::signature)
                .isEqualTo(block.signatures().stream().map(Base58::encode).toList());
        assertThat(log.all().stream().<Class<?>>map(Object::getClass).distinct())
                .containsExactly(SlotStart.class, Early.class, BlockEnd.class, SlotStatus.class);
        assertThat(log.all(BlockEnd.class)).singleElement().matches(BlockEnd::isComplete);
    }

    @Test
    void aTransactionWith96AccountsComesAndABatchThatDoesNotParseIsAGap() throws IOException {
        Shredder shredder = new Shredder(chain.signerOf(1000), 1, 1000, 999, new byte[32]);
        byte[] batch = batchOfOneV1(96);
        try (ChainNode relay = new ChainNode(dir, chain, builder)) {
            relay.send(shredder.shred(batch, 0, false).get(0).data());
            relay.send(shredder.shred(Arrays.copyOf(batch, 900), 0, true).get(0).data());
            until(() -> !log.all(BlockEnd.class).isEmpty());
        }

        assertThat(log.all(Early.class)).extracting(Early::keys).containsExactly(96);
        assertThat(log.all(Gap.class)).containsExactly(new Gap(Gap.Cause.UNDECODABLE, 1, 1000, 1000));
        assertThat(log.all(BlockEnd.class)).extracting(BlockEnd::outcome).containsExactly(Outcome.UNDECODABLE);
    }

    @Test
    void aBlockThatStaysShortIsGivenUpAndItsEarlyTransactionsAreTakenBack() throws IOException {
        List<SyntheticBlock> blocks = chain.next(6);
        try (ChainNode relay = new ChainNode(dir, chain, builder.set("SOF_BLOCK_PATIENCE_MS", "500"))) {
            relay.send(blocks.get(0).dataShreds().subList(0, 10));
            relay.sendBlocks(blocks.subList(5, 6));
            until(() -> log.all(BlockEnd.class).size() == 2);
        }

        long early = log.all(Early.class).stream()
                .filter(event -> event.slot() == 1000)
                .count();
        assertThat(log.all(EarlyRetraction.class))
                .containsExactly(new EarlyRetraction(1, 1000, 0, (int) early, EarlyRetraction.Cause.INCOMPLETE));
        assertThat(log.all(BlockEnd.class)).anyMatch(end -> end.slot() == 1000 && end.outcome() == Outcome.INCOMPLETE);
    }

    @Test
    void whatWaitsWhenTheNodeStopsStillReachesThePlugins() {
        try (UdpProbe probe = new UdpProbe();
                Node node = new Node(Settings.of(NodeProcess.settings(
                        dir, Map.of("SOF_VERIFY_SHREDS", "false", "SOF_FORWARD_TO", probe.toString()))))) {
            // In no hurry, so a few shreds do not wake the stream thread.
            node.stream().addBuiltIn("log", log, () -> false);
            node.start();
            probe.send(
                    node.host().hotPath().feedAddresses().get(0),
                    chain.next().dataShreds().subList(0, 5));
            until(() -> probe.received().size() == 5);
        }

        assertThat(log.all(Early.class)).isNotEmpty();
    }

    private static byte[] batchOfOneV1(int keys) {
        ByteBuffer out = ByteBuffer.allocate(56 + 42 + 32 * keys + 64).order(LITTLE_ENDIAN);
        out.putLong(0, 1).putLong(48, 1);
        return out.put(56, (byte) 0x81).put(57, (byte) 1).put(97, (byte) keys).array();
    }
}
