package dev.shredmesh.node.feature.grpc.yellowstone;

import static dev.shredmesh.node.feature.grpc.yellowstone.YellowstoneTest.ALL;
import static dev.shredmesh.node.feature.grpc.yellowstone.YellowstoneTest.isProcessed;
import static dev.shredmesh.node.feature.grpc.yellowstone.YellowstoneTest.signatures;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.embed.EmbeddedNode;
import dev.shredmesh.node.fixture.ChainNode;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeUpdate;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Clients that are further behind than the connection, or than the history. */
@Tag("slow")
class LagTest {
    private final SyntheticChain chain = new SyntheticChain(ChainShape.of(4, 8).withoutForks());

    @TempDir
    Path dir;

    @Test
    void aClientThatPausesLosesNothingAndOneThatStopsIsCutOffAlone() throws IOException {
        try (ChainNode relay = start();
                GeyserClient client = connect(relay)) {
            var stopped = client.subscribe(ALL);
            var pausing = client.subscribe(ALL);
            for (int round = 0; round < 8; round++) {
                List<SyntheticBlock> blocks = chain.next(6);
                relay.sendBlocks(blocks);
                assertThat(signatures(pausing.until(isProcessed(blocks.get(5)))))
                        .isEqualTo(Blocks.signaturesOf(blocks));
            }
            ChainNode.until(() -> relay.node.metric("sof_grpc_cut_off_total", "reason", "slow") == 1);
            assertThat(stopped.status()).startsWith("RESOURCE_EXHAUSTED the client is too slow");
        }
    }

    @Test
    void theJournalReplaysAcrossARestartInMidSlotAndJoinsTheLiveStream() throws IOException {
        List<SyntheticBlock> blocks = chain.next(50);
        List<byte[]> split = blocks.get(10).dataShreds();
        try (ChainNode relay = start()) {
            relay.sendBlocks(blocks.subList(0, 10));
            relay.send(split.subList(0, 150));
            ChainNode.until(() -> relay.node.metric("sof_journal_records_total") == 10L * split.size() + 150);
        }
        try (ChainNode relay = start();
                GeyserClient client = connect(relay)) {
            relay.send(split.subList(150, split.size()));
            relay.sendBlocks(blocks.subList(11, 36));
            assertThat(client.open().write(ALL + "from_slot: 999").status()).endsWith("the first available is 1000");
            var call = client.open()
                    .write(ALL + "blocks_meta { key: 'm' value {} } entry { key: 'e' value {} } from_slot: 1002");
            CompletableFuture<Void> live = CompletableFuture.runAsync(() -> relay.sendBlocks(blocks.subList(36, 49)));
            List<SubscribeUpdate> updates = call.until(isProcessed(blocks.get(48)));
            live.join();
            relay.sendBlocks(blocks.subList(49, 50));
            updates.addAll(call.until(isProcessed(blocks.get(49))));

            assertThat(signatures(updates)).isEqualTo(Blocks.signaturesOf(blocks.subList(2, 50)));
            assertThat(updates.stream().filter(SubscribeUpdate::hasBlockMeta).map(update -> update.getBlockMeta()
                            .getSlot()))
                    .isEqualTo(blocks.subList(2, 50).stream()
                            .map(SyntheticBlock::slot)
                            .toList());
            assertThat(updates.stream()
                            .filter(update -> update.hasSlot() || update.hasEntry())
                            .map(update -> List.of(update.getSlot(), update.getEntry())))
                    .doesNotHaveDuplicates();
        }
    }

    /** A file in the directory's place is a fault that the writer cannot mend. */
    @Test
    void aPauseOfTheJournalThatTheHistoryDoesNotCoverIsDataLoss() throws IOException {
        Path journal = dir.resolve("journal");
        Path aside = dir.resolve("aside");
        try (ChainNode relay = start();
                GeyserClient client = connect(relay)) {
            relay.sendBlocks(chain.next(2));
            ChainNode.until(() -> relay.node.metric("sof_journal_records_total") == 2 * 8 * 32);
            Files.move(journal, aside);
            Files.createFile(journal);
            ChainNode.until(() -> relay.node.metric("sof_journal_paused") == 1);
            relay.sendBlocks(chain.next(30));
            ChainNode.until(() -> relay.node.metric("sof_journal_dropped_total") == 30 * 8 * 32);
            Files.delete(journal);
            Files.move(aside, journal);
            ChainNode.until(() -> relay.node.metric("sof_journal_paused") == 0);
            List<SyntheticBlock> after = chain.next(30);
            relay.sendBlocks(after);

            assertThat(client.open().write(ALL + "from_slot: 1000").status())
                    .isEqualTo("DATA_LOSS from_slot: the journal has a gap after slot 1000");
            assertThat(signatures(client.open().write(ALL + "from_slot: 1032").until(isProcessed(after.get(29)))))
                    .isEqualTo(Blocks.signaturesOf(after));
        }
    }

    @Test
    void aJournalThatStaysPausedServesAReplayOnlyWhileTheHistoryReachesItsEnd() throws IOException {
        List<SyntheticBlock> blocks = chain.next(4);
        try (ChainNode relay = start()) {
            relay.sendBlocks(blocks.subList(0, 2));
            ChainNode.until(() -> relay.node.metric("sof_journal_records_total") == 2 * 8 * 32);
        }
        try (ChainNode relay = start("1000GiB");
                GeyserClient client = connect(relay)) {
            relay.sendBlocks(blocks.subList(2, 4));
            assertThat(signatures(client.open().write(ALL + "from_slot: 1000").until(isProcessed(blocks.get(3)))))
                    .isEqualTo(Blocks.signaturesOf(blocks));

            var slots = client.subscribe("slots { key: 's' value {} }");
            List<SyntheticBlock> more = chain.next(30);
            relay.sendBlocks(more);
            slots.until(isProcessed(more.get(29)));
            assertThat(client.open().write(ALL + "from_slot: 1000").status()).startsWith("DATA_LOSS");
            assertThat(relay.node.metric("sof_grpc_cut_off_total", "reason", "gap"))
                    .isOne();
        }
    }

    private ChainNode start() throws IOException {
        return start("0");
    }

    private ChainNode start(String minFreeBytes) throws IOException {
        return new ChainNode(
                dir,
                chain,
                EmbeddedNode.builder()
                        .set("SOF_GRPC_BIND", "127.0.0.1:0")
                        .set("SOF_GRPC_HISTORY_BYTES", "4MiB")
                        .set("SOF_JOURNAL_DIR", dir.resolve("journal").toString())
                        .set("SOF_JOURNAL_MAX_BYTES", "64MiB")
                        .set("SOF_JOURNAL_MIN_FREE_BYTES", minFreeBytes));
    }

    private static GeyserClient connect(ChainNode relay) {
        return new GeyserClient(relay.node.grpcAddress().orElseThrow());
    }
}
