package dev.shredmesh.node.cli.capture;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.shredmesh.node.embed.EmbeddedNode;
import dev.shredmesh.node.feature.race.RaceReport;
import dev.shredmesh.node.fixture.ChainNode;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.wire.capture.CaptureWriter;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RaceCommandTest {
    private static final long START_NS = 1_700_000_000_000_000_000L;
    private static final long MS = 1_000_000;
    private static final Endpoint HERE = new Endpoint().setIpv4(0x0A000009, 8001);

    private final SyntheticChain chain = SyntheticChain.of(1, 2);
    private final List<byte[]> shreds = chain.next().shreds();

    @TempDir
    private Path dir;

    @Test
    void aCaptureShowsCoverageFirstsLeadsAndLateResends() throws IOException {
        String file = capture("feeds.pcap.gz", HERE);

        RaceReport report = race(file);

        assertThat(report.shreds()).isEqualTo(128);
        RaceReport.Row quick = report.sources().get(0);
        RaceReport.Row whole = report.sources().get(1);
        assertThat(List.of(quick.source(), quick.coverage(), quick.firstShare(), quick.late()))
                .containsExactly("10.0.0.1:9000", 0.75, 0.75, 0L);
        assertThat(List.of(whole.source(), whole.coverage(), whole.only(), whole.late(), whole.lateShare()))
                .containsExactly("10.0.0.2:9000", 1.0, 32L, 128L, 0.5);
        assertThat(quick.leadUs().p50()).isCloseTo(400, withinPercentage(1));
        assertThat(whole.lagUs().p99()).isCloseTo(400, withinPercentage(1));
        assertThat(race(file, "--seconds", "2").sources().get(1).late()).isZero();
        assertThat(NodeProcess.runHere("race", file).out().lines().map(line -> line.replaceAll(" +", " ")))
                .contains("128 shreds in 55.1 s", "10.0.0.2:9000 100.0% 25.0% 32 - 400/400/400 0 128 (50.0%)");
    }

    @Test
    void sourcesMayBeToldApartByDestinationAsDoubleZerosAlwaysAre() throws IOException {
        Endpoint group = new Endpoint().setIpv4(0xE954B201, 7733);

        assertThat(race(capture("a.pcap", HERE), "--by", "destination").sources())
                .extracting(RaceReport.Row::source)
                .containsExactly("10.0.0.9:8001");
        assertThat(race(capture("b.pcap", group)).sources())
                .extracting(RaceReport.Row::source)
                .containsExactly("233.84.178.1:7733");
    }

    @Test
    void whatCannotBeRacedIsExplained() throws IOException {
        assertThat(NodeProcess.runHere("race", capture("a.shreds", HERE)).err()).contains("lacks times of arrival");
        assertThat(NodeProcess.runHere("race", "--seconds", "0").err()).contains("expected 1 or more");
        assertThat(NodeProcess.runHere("race", "--by", "sender").err()).contains("name its FILE");
        assertThat(NodeProcess.runHere("race", dir.resolve("none").toString()).exitCode())
                .isEqualTo(2);
    }

    @Test
    @Tag("slow")
    void aRunningNodeRanksItsSourcesAndForwardsNoLateCopy() throws IOException {
        String env =
                Files.writeString(dir.resolve("env"), "SOF_DATA_DIR=" + dir).toString();
        try (UdpProbe late = new UdpProbe();
                UdpProbe sink = new UdpProbe();
                ChainNode node =
                        new ChainNode(dir, chain, EmbeddedNode.builder().set("SOF_FORWARD_TO", sink.toString()))) {
            node.send(shreds);
            assertThat(race("--env-file", env).shreds()).isEqualTo(128);

            CompletableFuture<RaceReport> watch =
                    CompletableFuture.supplyAsync(() -> race("--env-file", env, "--seconds", "1"));
            ChainNode.until(() -> {
                late.send(node.node.feedAddresses().get(0), shreds.subList(0, 1));
                return watch.isDone();
            });

            assertThat(watch.join().shreds()).isZero();
            assertThat(watch.join().sources()).singleElement().satisfies(row -> {
                assertThat(row.source()).isEqualTo(late.toString());
                assertThat(row.lateShare()).isOne();
            });
            assertThat(node.status().at("/race/sources/0/first_share").asDouble())
                    .isOne();
            assertThat(sink.awaitReceived(128)).hasSize(128);
        }
    }

    /** One feed brings three shreds of four; the other brings all, 0.4 ms behind, and all again 55 s later. */
    private String capture(String name, Endpoint to) throws IOException {
        try (CaptureWriter writer = CaptureWriter.create(dir.resolve(name))) {
            for (long delayNs : List.of(400_000L, 55_000 * MS)) {
                for (int i = 0; i < shreds.size(); i++) {
                    UnsafeBuffer shred = new UnsafeBuffer(shreds.get(i));
                    long timeNs = START_NS + i * MS;
                    if (i % 4 != 3 && delayNs < MS) {
                        writer.write(shred, 0, shred.capacity(), timeNs, new Endpoint().setIpv4(0x0A000001, 9000), to);
                    }
                    writer.write(
                            shred, 0, shred.capacity(), timeNs + delayNs, new Endpoint().setIpv4(0x0A000002, 9000), to);
                }
            }
            writer.finish();
        }
        return dir.resolve(name).toString();
    }

    private static RaceReport race(String... args) {
        List<String> all = new ArrayList<>(List.of("race", "--json"));
        all.addAll(List.of(args));
        NodeProcess.Result result = NodeProcess.runHere(all.toArray(String[]::new));
        try {
            return Json.MAPPER.readValue(result.out(), RaceReport.class);
        } catch (IOException e) {
            throw new AssertionError(result.err(), e);
        }
    }
}
