package dev.shredmesh.node.feature.journal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.wire.capture.CaptureReader;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("wiring")
class JournalProcessTest {
    @TempDir
    Path folder;

    private final SyntheticChain chain = SyntheticChain.of(3, 1);
    private final UdpProbe probe = new UdpProbe();

    @AfterEach
    void close() {
        probe.close();
    }

    @Test
    void afterAKillAndACutSegmentTheNodeForwardsAndEveryWholeRecordIsExported() throws IOException {
        long startNs = TimeUnit.MILLISECONDS.toNanos(System.currentTimeMillis());
        List<byte[]> first = chain.next().dataShreds();
        try (NodeProcess node = NodeProcess.start(folder.resolve("data"), settings())) {
            probe.send(node.feed(), List.of(new byte[1203], first.get(0)));
            probe.send(node.feed(), first);
            await().atMost(NodeProcess.PATIENCE)
                    .until(() -> node.status().at("/journal/records").asInt() == first.size());
            assertThat(export("live.shreds")).containsExactlyElementsOf(first);
        }
        Path file = Segment.list(folder.resolve("journal")).get(0).queueFile().orElseThrow();
        String content = Files.readString(file, StandardCharsets.ISO_8859_1);
        int lastAt = content.indexOf(new String(first.get(31), StandardCharsets.ISO_8859_1));
        Files.writeString(file, content.substring(0, lastAt + 100), StandardCharsets.ISO_8859_1);

        List<byte[]> second = chain.next().dataShreds();
        try (NodeProcess node = NodeProcess.start(folder.resolve("data"), settings())) {
            probe.send(node.feed(), second);
            probe.awaitReceived(first.size() + second.size());
            assertThat(node.stop()).isZero();
            assertThat(node.log()).doesNotContain("openhft");
        }
        assertThat(export("all.shreds.gz"))
                .containsExactlyElementsOf(
                        Stream.concat(first.stream().limit(31), second.stream()).toList());
        assertThat(export("one.pcap", "--from-slot", "1001", "--to-slot", "1001"))
                .containsExactlyElementsOf(second);
        try (CaptureReader pcap = CaptureReader.open(folder.resolve("one.pcap"))) {
            assertThat(pcap.next()).isTrue();
            assertThat(pcap.source()).hasToString(probe.toString());
            assertThat(pcap.timeNs()).isBetween(startNs, TimeUnit.MILLISECONDS.toNanos(System.currentTimeMillis()));
        }
    }

    /** The node gets a disk of 6 MB, in a mount namespace of its own, and no floor. */
    @Test
    @Tag("slow")
    void aDiskThatFillsUpPausesTheJournalAndNothingElse() throws Exception {
        Path disk = Files.createDirectory(folder.resolve("journal"));
        List<String> smallDisk = List.of(
                "unshare", "-rm", "sh", "-c", "mount -t tmpfs -o size=6m none \"$0\" && exec \"$@\"", disk.toString());
        assumeTrue(
                System.getProperty("os.name").equals("Linux")
                        && new ProcessBuilder(Stream.concat(smallDisk.stream(), Stream.of("true"))
                                                .toList())
                                        .start()
                                        .waitFor()
                                == 0,
                "no mount namespaces");
        try (NodeProcess node = NodeProcess.launch(smallDisk, folder.resolve("data"), settings())
                .awaitStarted()) {
            List<byte[]> sent = new ArrayList<>();
            InetSocketAddress feed = node.feed();
            for (SyntheticBlock block : chain.next(200)) {
                sent.addAll(block.dataShreds());
                probe.send(feed, block.dataShreds());
                probe.awaitReceived(sent.size());
            }
            await().atMost(NodeProcess.PATIENCE)
                    .until(() -> node.metric("sof_journal_records_total") + node.metric("sof_journal_dropped_total")
                            == sent.size());
            int written = (int) node.metric("sof_journal_records_total");
            assertThat(written).isBetween(1000, 5000);
            assertThat(node.status().get("warnings").toString()).contains("The journal is paused");

            Path seen = Path.of("/proc/" + node.pid() + "/root" + disk);
            assertThat(exportFrom(seen, "full.shreds")).containsExactlyElementsOf(sent.subList(0, written));
            assertThat(node.stop()).isZero();
        }
    }

    @Test
    void exportSaysWhatIsWrongInOneLine() throws IOException {
        String env = Files.writeString(folder.resolve("env"), "SOF_JOURNAL_DIR=" + folder)
                .toString();
        assertThat(NodeProcess.runHere("journal", "export", "x.pcap", "--env-file", env)
                        .err())
                .contains("it holds no journal")
                .hasLineCount(1);
        Files.createFile(folder.resolve(JournalWriter.LOCK_FILE));
        assertThat(NodeProcess.runHere("journal", "export", "x.txt", "--env-file", env)
                        .err())
                .contains("ends in .pcap or .shreds")
                .hasLineCount(1);
        assertThat(NodeProcess.runHere("journal", "export", "x.pcap", "--from-slot", "2", "--to-slot", "1")
                        .exitCode())
                .isEqualTo(2);
    }

    private Map<String, String> settings() throws IOException {
        chain.writeSchedule(folder.resolve("leaders"), 300);
        return Map.of(
                "SOF_LEADER_SCHEDULE", folder.resolve("leaders").toString(),
                "SOF_JOURNAL_DIR", folder.resolve("journal").toString(),
                "SOF_JOURNAL_MIN_FREE_BYTES", "0",
                "SOF_FORWARD_TO", probe.toString());
    }

    private List<byte[]> export(String name, String... options) throws IOException {
        return exportFrom(folder.resolve("journal"), name, options);
    }

    private List<byte[]> exportFrom(Path journal, String name, String... options) throws IOException {
        Path env = Files.writeString(folder.resolve("env"), "SOF_JOURNAL_DIR=" + journal);
        Stream<String> command =
                Stream.of("journal", "export", folder.resolve(name).toString(), "--env-file", env.toString());
        NodeProcess.Result result =
                NodeProcess.runHere(Stream.concat(command, Stream.of(options)).toArray(String[]::new));
        assertThat(result.exitCode()).as(result.err()).isZero();
        List<byte[]> shreds = new ArrayList<>();
        try (CaptureReader capture = CaptureReader.open(folder.resolve(name))) {
            while (capture.next()) {
                shreds.add(
                        new ShredView().wrap(capture.buffer(), capture.offset()).toBytes());
            }
        }
        return shreds;
    }
}
