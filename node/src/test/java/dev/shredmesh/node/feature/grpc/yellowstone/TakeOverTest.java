package dev.shredmesh.node.feature.grpc.yellowstone;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.BatchPrefix;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.node.fixture.ChainNode;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A node is replaced in the middle of a batch. */
@Tag("slow")
class TakeOverTest {
    private final SyntheticChain chain = new SyntheticChain(ChainShape.of(7, 4).withoutForks());
    private final InetSocketAddress grpc =
            new InetSocketAddress(InetAddress.getLoopbackAddress(), NodeProcess.freePort());

    @TempDir
    Path dir;

    public static final class Printer implements Plugin {
        @Override
        public void onTransaction(Batch batch, int index, TransactionView transaction) {
            System.out.println("whole " + nameOf(transaction));
        }

        @Override
        public void onEarlyTransaction(BatchPrefix batch, int index, TransactionView transaction) {
            System.out.println("early " + nameOf(transaction));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void pluginsAndFromSlotGetEachTransactionOnce(boolean hasJournal) throws IOException {
        assumeTrue(Network.fastest() == Network.EPOLL);
        Map<String, String> settings = settings(hasJournal);
        List<SyntheticBlock> blocks = chain.next(5);
        List<byte[]> shreds =
                blocks.stream().flatMap(block -> block.dataShreds().stream()).toList();
        int cut = 2 * blocks.get(0).dataShreds().size() + 40;
        try (NodeProcess old = NodeProcess.start(dir, settings)) {
            send(old, shreds.subList(0, cut));
            try (NodeProcess next = NodeProcess.launchWith(dir, settings, "run", "--take-over");
                    GeyserClient client = new GeyserClient(grpc)) {
                assertThat(old.awaitExit()).as(next::log).isZero();
                var call = client.open()
                        .write("transactions { key: 'all' value {} } blocks_meta { key: 'all' value {} } from_slot: "
                                + blocks.get(1).slot());
                var updates = call.until(update -> update.hasBlockMeta());
                send(next, shreds.subList(cut, shreds.size()));
                updates.addAll(call.until(update ->
                        update.getBlockMeta().getSlot() == blocks.get(4).slot()));

                assertThat(updates.stream()
                                .filter(update -> update.hasTransaction())
                                .map(update ->
                                        update.getTransaction().getTransaction().getSignature()))
                        .containsExactlyElementsOf(Blocks.signaturesOf(blocks.subList(1, 5)));
                assertThat(updates).filteredOn(update -> update.hasBlockMeta()).hasSize(4);
                assertThat(next.stop()).isZero();
                for (String kind : List.of("whole ", "early ")) {
                    assertThat((old.log() + next.log()).lines().filter(line -> line.startsWith(kind)))
                            .containsExactlyElementsOf(blocks.stream()
                                    .flatMap(block -> Blocks.transactionsOf(block).stream())
                                    .map(transaction -> kind + nameOf(transaction))
                                    .toList());
                }
            }
        }
    }

    private Map<String, String> settings(boolean hasJournal) throws IOException {
        chain.writeSchedule(dir.resolve("leaders"), 100);
        Path services = Files.createDirectories(dir.resolve("plugins/META-INF/services"));
        Files.writeString(services.resolve(Plugin.class.getName()), Printer.class.getName());
        Map<String, String> settings = new HashMap<>(Map.of(
                "SOF_LEADER_SCHEDULE",
                dir.resolve("leaders").toString(),
                "SOF_BIND",
                "127.0.0.1:" + NodeProcess.freePort(),
                "SOF_GRPC_BIND",
                "127.0.0.1:" + grpc.getPort(),
                "SOF_PLUGIN_DIR",
                dir.resolve("plugins").toString()));
        if (hasJournal) {
            settings.put("SOF_JOURNAL_DIR", dir.resolve("journal").toString());
            settings.put("SOF_JOURNAL_MIN_FREE_BYTES", "0");
        }
        return settings;
    }

    private static void send(NodeProcess node, List<byte[]> shreds) {
        long seen = node.metric("sof_ingest_packets_seen_total");
        try (UdpProbe leader = new UdpProbe()) {
            leader.send(node.feed(), shreds);
        }
        ChainNode.until(() -> node.metric("sof_ingest_packets_seen_total") == seen + shreds.size());
    }

    private static int nameOf(TransactionView transaction) {
        return Arrays.hashCode(transaction.toBytes());
    }
}
