package dev.shredmesh.node.feature.grpc.yellowstone;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.node.embed.EmbeddedNode;
import dev.shredmesh.node.feature.grpc.access.TestCertificate;
import dev.shredmesh.node.fixture.ChainNode;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.fixture.Vectors;
import dev.shredmesh.wire.key.Base58;
import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import org.agrona.CloseHelper;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Yellowstone's own npm client against {@code shredmesh run}, with a token, over TLS. {@code -Dclient=PROGRAM} runs
 * another client in its place, which takes the arguments and prints the lines of {@code client.mjs}.
 */
@Tag("clients")
class OfficialClientsTest {
    private static final String TOKEN = "s3cr3t-t0k3n";
    private static final Path NPM = Vectors.checkout().resolve("node/target/clients");
    private static final String OTHER_CLIENT = System.getProperty("client");
    private static final List<String> CAPTURES =
            List.of("test-slot0.pcap", "slot-410010000.shreds", "testnet-417955322.shreds", "mainnet-427286518.shreds");

    private final SyntheticChain chain = new SyntheticChain(ChainShape.of(7, 4).withoutForks());
    private final int port = NodeProcess.freePort();
    private final Map<String, String> settings = new HashMap<>();
    private final UdpProbe leader = new UdpProbe();
    private Path dir;
    private NodeProcess node;
    private Process client;

    @BeforeAll
    static void install() throws IOException {
        Files.createDirectories(NPM);
        for (String file : List.of("package.json", "client.mjs")) {
            Files.copy(
                    Vectors.checkout().resolve("node/src/test/clients/" + file),
                    NPM.resolve(file),
                    StandardCopyOption.REPLACE_EXISTING);
        }
        NodeProcess.Result npm = NodeProcess.finish(
                new ProcessBuilder("npm", "install", "--no-audit", "--ignore-scripts").directory(NPM.toFile()));
        assertThat(npm.exitCode()).as(npm.err()).isZero();
    }

    @BeforeEach
    void prepare(@TempDir Path dir) throws IOException {
        this.dir = dir;
        chain.writeSchedule(dir.resolve("leaders"), 1000);
        settings.putAll(TestCertificate.make(dir, "node").settings());
        settings.put("SOF_GRPC_BIND", "127.0.0.1:" + port);
        settings.put("SOF_GRPC_TOKENS", "test:" + TOKEN);
        settings.put("SOF_LEADER_SCHEDULE", dir.resolve("leaders").toString());
    }

    @AfterEach
    void stop() {
        if (client != null) {
            client.destroyForcibly();
        }
        CloseHelper.closeAll(node, leader);
    }

    @Test
    void everyTransactionOfTheRealCapturesComesByteForByte() throws IOException {
        List<String> schedule = new ArrayList<>();
        for (String capture : CAPTURES) {
            schedule.addAll(Files.readAllLines(Vectors.path("shreds/" + capture.replaceFirst("\\..*", ".leaders"))));
        }
        Files.write(dir.resolve("leaders"), schedule);
        node = NodeProcess.start(dir.resolve("data"), settings);
        subscribe(port);

        List<String> expected = new CopyOnWriteArrayList<>();
        Plugin recorder = new Plugin() {
            @Override
            public void onTransaction(Batch batch, int index, TransactionView transaction) {
                expected.add(HexFormat.of().formatHex(transaction.toBytes()));
            }
        };
        Map<String, String> leaders =
                Map.of("SOF_LEADER_SCHEDULE", dir.resolve("leaders").toString());
        try (EmbeddedNode witness = EmbeddedNode.builder()
                .setAll(NodeProcess.settings(dir.resolve("witness"), leaders))
                .plugin("recorder", recorder)
                .start()) {
            for (String capture : CAPTURES) {
                for (InetSocketAddress feed : List.of(witness.feedAddresses().get(0), node.feed())) {
                    NodeProcess.runHere(
                            "replay", Vectors.path("shreds/" + capture).toString(), "--to", Addresses.format(feed));
                }
            }
            ChainNode.until(() -> witness.metric("sof_ingest_packets_seen_total") == 512 + 59 + 320 + 117);
        }

        for (String capture : List.of("slot-410010000", "testnet-417955322")) {
            for (String signature : Files.readAllLines(Vectors.path("shreds/" + capture + ".signatures"))) {
                String hex = HexFormat.of().formatHex(Base58.decode(signature));
                assertThat(expected).anyMatch(transaction -> transaction.startsWith(hex, 2));
            }
        }
        System.out.println("The captures hold " + expected.size() + " transactions");
        for (String kind : List.of("transaction", "deshred")) {
            awaitClient(() -> lines(kind).size() >= expected.size());
            assertThat(lines(kind)).containsExactlyInAnyOrderElementsOf(expected);
        }
        assertThat(lines("version").get(0)).contains("Nothing was executed");
        assertThat(node.log() + node.status() + node.command("config").out()).doesNotContain(TOKEN);
    }

    @Test
    void aCutConnectionAndARestartLoseNoTransaction() throws IOException {
        settings.put("SOF_JOURNAL_DIR", dir.resolve("journal").toString());
        settings.put("SOF_JOURNAL_MIN_FREE_BYTES", "0");
        node = NodeProcess.start(dir.resolve("data"), settings);
        List<TransactionView> sent = new ArrayList<>();
        try (Cable cable = new Cable(port)) {
            subscribe(cable.port());
            sendAndAwait(12, sent);

            cable.cut();
            send(6, sent);
            cable.mend();
            sendAndAwait(6, sent);
            assertThat(node.metric("sof_grpc_replays_total", "memory")).isPositive();

            cable.cut();
            send(6, sent);
            assertThat(node.stop()).isZero();
            node = NodeProcess.start(dir.resolve("data"), settings);
            send(3, sent);
            cable.mend();
            sendAndAwait(6, sent);
            assertThat(node.metric("sof_grpc_replays_total", "journal")).isPositive();
        }
        assertThat(Set.copyOf(lines("transaction"))).hasSameSizeAs(sent);
        if (OTHER_CLIENT == null) {
            // The Rust client asks for slots that it has had, and leaves their repeats to its caller.
            assertThat(lines("transaction")).doesNotHaveDuplicates();
            assertThat(Set.copyOf(lines("cuckoo")))
                    .containsAll(hex(sent.stream()
                            .filter(view -> view.hasKey(chain.programs().get(0)))
                            .toList()))
                    .hasSizeLessThan(sent.size() / 2)
                    .isNotEmpty();
        }
    }

    @Test
    void theReadmesClientWorksAsWritten() throws IOException {
        String readme = Files.readString(Vectors.checkout().resolve("README.md"));
        String program =
                readme.substring(readme.indexOf("```js\n") + 6, readme.indexOf("```\n", readme.indexOf("```js\n")));
        assertThat(program.lines()).hasSizeLessThanOrEqualTo(10);
        Files.writeString(NPM.resolve("readme.mjs"), program);
        settings.keySet().removeIf(name -> name.startsWith("SOF_GRPC_T"));
        node = NodeProcess.start(dir.resolve("data"), settings);
        launch(List.of("node", "readme.mjs", "http://127.0.0.1:" + port));

        awaitClient(() -> {
            SyntheticBlock block = chain.next();
            leader.send(node.feed(), block.dataShreds());
            return !lines(Long.toString(block.slot() - 1)).isEmpty();
        });
        assertThat(output()).containsPattern("(?m)^1[0-9]{3} [1-9A-HJ-NP-Za-km-z]{85,88}$");
    }

    private void subscribe(int clientPort) throws IOException {
        List<String> command =
                new ArrayList<>(OTHER_CLIENT == null ? List.of("node", "client.mjs") : List.of(OTHER_CLIENT));
        command.addAll(List.of(
                "https://127.0.0.1:" + clientPort,
                TOKEN,
                chain.programs().get(0).toString()));
        launch(command);
        awaitClient(() -> node.metric("sof_grpc_transaction_filters", "deshred") > 0
                && node.metric("sof_grpc_transaction_filters", "subscribe") > 0);
    }

    private void launch(List<String> command) throws IOException {
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(NPM.toFile())
                .redirectErrorStream(true)
                .redirectOutput(dir.resolve("out").toFile());
        builder.environment().put("SSL_CERT_FILE", dir.resolve("node.crt").toString());
        client = builder.start();
    }

    private void send(int blocks, List<TransactionView> sent) {
        InetSocketAddress feed = node.feed();
        for (SyntheticBlock block : chain.next(blocks)) {
            long seen = node.metric("sof_ingest_packets_seen_total");
            leader.send(feed, block.dataShreds());
            ChainNode.until(() -> node.metric("sof_ingest_packets_seen_total")
                    == seen + block.dataShreds().size());
            sent.addAll(Blocks.transactionsOf(block));
        }
    }

    private void sendAndAwait(int blocks, List<TransactionView> sent) {
        send(blocks, sent);
        List<String> expected = hex(sent);
        awaitClient(() -> Set.copyOf(lines("transaction")).containsAll(expected));
    }

    private void awaitClient(Callable<Boolean> condition) {
        await().pollInterval(Duration.ofMillis(200))
                .atMost(NodeProcess.PATIENCE)
                .until(() -> {
                    assertThat(client.isAlive())
                            .as(() -> output().replaceAll("(?m)^\\w+ \\p{XDigit}{200,}\n", ""))
                            .isTrue();
                    return condition.call();
                });
    }

    private List<String> lines(String kind) {
        return output().lines()
                .filter(line -> line.startsWith(kind + " "))
                .map(line -> line.substring(kind.length() + 1))
                .toList();
    }

    /** Its whole lines. */
    private String output() {
        try {
            String text = Files.readString(dir.resolve("out"));
            return text.substring(0, text.lastIndexOf('\n') + 1);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static List<String> hex(List<TransactionView> transactions) {
        return transactions.stream()
                .map(view -> HexFormat.of().formatHex(view.toBytes()))
                .toList();
    }
}
