package dev.shredmesh.node.feature.stream.plugin;

import static dev.shredmesh.node.fixture.ChainNode.until;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.Retraction;
import dev.shredmesh.forkgraph.plugin.Gap;
import dev.shredmesh.forkgraph.plugin.LookupTables;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.node.embed.EmbeddedNode;
import dev.shredmesh.node.fixture.ChainNode;
import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.shred.Shredder;
import dev.shredmesh.wire.shred.SignedSet;
import dev.shredmesh.wire.synthetic.Markers;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PluginsTest {
    private final SyntheticChain chain = SyntheticChain.of(7, 8);
    private final Recorder healthy = new Recorder();

    @TempDir
    Path dir;

    private static class Recorder implements Plugin {
        final List<byte[]> signatures = new CopyOnWriteArrayList<>();
        final List<Gap> gaps = new CopyOnWriteArrayList<>();
        volatile boolean hasStopped;

        @Override
        public void onTransaction(Batch batch, int index, TransactionView transaction) throws Exception {
            signatures.add(transaction.signature());
        }

        @Override
        public void onGap(Gap gap) {
            gaps.add(gap);
        }

        @Override
        public void onStop() {
            hasStopped = true;
        }
    }

    @Test
    void aShredPluginGetsEachShredOnceWithHowItCame() throws IOException {
        List<String> seen = new CopyOnWriteArrayList<>();
        Plugin plugin = new Plugin() {
            @Override
            public void onShred(AdmittedShred shred) {
                seen.add(Arrays.hashCode(shred.shred().toBytes()) + " " + Arrays.hashCode(shred.root()) + " "
                        + shred.arrival().origin() + " " + shred.isVerified() + " " + shred.isRebuilt());
            }
        };
        SignedSet set = chain.next().sets().get(0);
        try (ChainNode relay = new ChainNode(dir, chain, EmbeddedNode.builder().plugin("shreds", plugin))) {
            relay.send(set.code());
            relay.send(set.shreds());
            until(() -> seen.size() >= 64);
        }

        assertThat(seen)
                .containsExactlyInAnyOrderElementsOf(set.shreds().stream()
                        .map(shred -> Arrays.hashCode(shred) + " " + Arrays.hashCode(set.root()) + " FEED true "
                                + ShredView.of(shred).isData())
                        .toList());
    }

    @Test
    void aPluginThatTakesOnlyRetractionsGetsThem() throws IOException {
        List<Retraction> seen = new CopyOnWriteArrayList<>();
        Plugin plugin = new Plugin() {
            @Override
            public void onRetraction(Retraction retraction) {
                seen.add(retraction);
            }
        };
        BlockRef parent = new BlockRef(997, new BlockId(1, 2, 3, 4));
        Shredder shredder = new Shredder(chain.signerOf(1000), 1, 1000, 999, new byte[32]);
        try (ChainNode relay = new ChainNode(dir, chain, EmbeddedNode.builder().plugin("retractions", plugin))) {
            relay.send(shredder.shred(Markers.header(new BlockRef(999, parent.id())), 0, false)
                    .get(0)
                    .shreds());
            relay.send(shredder.shred(Markers.updateParent(parent), 0, false)
                    .get(0)
                    .shreds());
            until(() -> !seen.isEmpty());
        }

        assertThat(seen).containsExactly(new Retraction(1000, 32, parent));
    }

    @Test
    void aStalledPluginIsToldOfItsGapAndHarmsNobody() throws IOException {
        CountDownLatch release = new CountDownLatch(1);
        Recorder stalled = new Recorder() {
            @Override
            public void onStart() throws InterruptedException {
                release.await();
            }
        };
        List<SyntheticBlock> blocks = chain.next(12);
        List<byte[]> signatures =
                blocks.stream().flatMap(block -> block.signatures().stream()).toList();
        EmbeddedNode.Builder builder = EmbeddedNode.builder()
                .set("SOF_PLUGIN_QUEUE_BYTES", "1MiB")
                .plugin("stalled", stalled)
                .plugin("healthy", healthy);

        try (ChainNode relay = new ChainNode(dir, chain, builder)) {
            for (SyntheticBlock block : blocks) {
                int before = healthy.signatures.size();
                relay.send(block.dataShreds());
                until(() ->
                        healthy.signatures.size() == before + block.signatures().size());
            }
            until(() -> relay.status().at("/forks/tip_slot").asLong() == 1011);
            release.countDown();
            until(() -> !stalled.gaps.isEmpty());

            Gap gap = stalled.gaps.get(0);
            assertThat(gap).returns(Gap.Cause.OVERFLOW, Gap::cause).returns(1011L, Gap::highestSlot);
            assertThat(relay.node.metric("sof_plugin_dropped_events_total", "plugin", "stalled"))
                    .isEqualTo(gap.events());
        }
        assertThat(stalled.signatures)
                .isNotEmpty()
                .hasSizeLessThan(signatures.size())
                .containsExactlyElementsOf(signatures.subList(0, stalled.signatures.size()));
        assertThat(healthy.signatures).containsExactlyElementsOf(signatures);
        assertThat(healthy.gaps).isEmpty();
        assertThat(healthy.hasStopped).isTrue();
    }

    @Test
    void aThrowingPluginLosesOneEventIsToldAndHarmsNobody() throws IOException {
        Recorder throwing = new Recorder() {
            @Override
            public void onTransaction(Batch batch, int index, TransactionView transaction) throws Exception {
                if (batch.startIndex() == 32 && index == 1) {
                    Thread.currentThread().interrupt();
                    throw new StackOverflowError("on purpose");
                }
                super.onTransaction(batch, index, transaction);
            }
        };
        Plugin stillborn = new Plugin() {
            @Override
            public void onStart() throws IOException {
                throw new IOException("on purpose");
            }
        };
        SyntheticBlock block = chain.next();
        EmbeddedNode.Builder builder = EmbeddedNode.builder()
                .plugin("a", throwing)
                .plugin("a", stillborn)
                .plugin("b", healthy);

        try (ChainNode relay = new ChainNode(dir, chain, builder)) {
            relay.send(block.dataShreds());
            until(() -> healthy.signatures.size() == block.signatures().size()
                    && throwing.signatures.size() == block.signatures().size() - 1);
            until(() -> relay.node.metric("sof_plugin_failures_total") == 2);

            assertThat(throwing.gaps).containsExactly(new Gap(Gap.Cause.FAILURE, 1, 1000, 1000));
            assertThat(relay.status().get("warnings").toString()).contains("Plugin a-2 threw as it started");
            assertThat(relay.node.end()).isNotDone();
        }
    }

    @Test
    void everyPluginIsToldOfShredsThatTheDeshredderLost() {
        try (Plugins plugins = new Plugins(1 << 20, new Metrics())) {
            plugins.add("healthy", healthy);
            plugins.start(LookupTables.NONE);
            plugins.onShredsLost(7);
            plugins.flush();
            until(() -> !healthy.gaps.isEmpty());
        }

        assertThat(healthy.gaps).containsExactly(new Gap(Gap.Cause.SHREDS_LOST, 7, Gap.UNKNOWN_SLOT, Gap.UNKNOWN_SLOT));
    }

    @Test
    void withNoPluginANodeStillTracksForksAndReadsNoEntries() throws IOException {
        List<SyntheticBlock> blocks = chain.next(21);
        try (ChainNode relay = new ChainNode(dir, chain, EmbeddedNode.builder())) {
            relay.sendBlocks(blocks);
            until(() -> relay.status().at("/forks/tip_slot").asLong() == 1020);

            JsonNode forks = relay.status().get("forks");
            assertThat(forks.get("finalized_slot").asLong()).isEqualTo(1017);
            assertThat(forks.get("finalized_by").asText()).isEqualTo("footer");
            assertThat(forks.get("orphaned_blocks").asLong())
                    .isEqualTo(
                            blocks.stream().filter(SyntheticBlock::isOrphaned).count());
            assertThat(forks.get("recent_reorgs")).hasSize(1);
            assertThat(forks.at("/recent_blocks/0/block_id").asText())
                    .isEqualTo(blocks.get(20).id().toString());
            assertThat(relay.node.metric("sof_stream_transactions_total")).isZero();
        }
    }
}
