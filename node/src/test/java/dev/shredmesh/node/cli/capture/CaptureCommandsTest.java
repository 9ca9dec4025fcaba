package dev.shredmesh.node.cli.capture;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.wire.capture.CaptureWriter;
import dev.shredmesh.wire.fixture.Vectors;
import dev.shredmesh.wire.key.Base58;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CaptureCommandsTest {
    @TempDir
    Path folder;

    private final SyntheticChain chain = SyntheticChain.of(2, 4);

    @Test
    void inspectCountsTheMainnetCaptureAsAnIndependentDecoderDoes() {
        assertThat(inspect(vector("mainnet-427286518.shreds"), "--leaders", vector("mainnet-427286518.leaders")))
                .contains(
                        "datagrams 117",
                        "shred version 50093",
                        "distinct 63",
                        "duplicates 54",
                        "rebuilt 18",
                        "dropped 0");
        assertThat(inspect(vector("retired-unchained.shreds")))
                .contains("11 retired_format: a legacy or unchained shred");
        assertThat(inspect(vector("test-slot0.pcap"))).contains("slots 1 (1 whole)", "distinct 512", "rebuilt 0");
    }

    @Test
    void inspectTellsLossRepeatsAndForgeriesApart() throws IOException {
        List<byte[]> datagrams = new ArrayList<>(chain.next().shreds());
        datagrams.subList(0, 5).clear();
        datagrams.add(datagrams.get(0));
        datagrams.addAll(chain.next().dataShreds().subList(0, 30));
        datagrams.addAll(SyntheticChain.of(9, 4).next().shreds());
        datagrams.add(new byte[10]);
        String capture = capture(datagrams);
        assertThat(inspect(capture, "--leaders", leaders()))
                .contains(
                        "1000 999 4 123 128 5 0 whole",
                        "1001 1000 1 30 0 0 2 end not seen",
                        "duplicates 1",
                        "256 bad_signature",
                        "1 truncated");
        assertThat(inspect(capture)).contains("not checked: pass --leaders");
    }

    @Test
    void aShredThatComesAfterItWasRebuiltCountsAsReceived() throws IOException {
        List<byte[]> shreds = new ArrayList<>(chain.next().shreds());
        Collections.reverse(shreds);
        assertThat(inspect(capture(shreds))).contains("distinct 256", "duplicates 0", "rebuilt 0");
    }

    @ParameterizedTest
    @ValueSource(strings = {"testnet-417955322", "slot-410010000"})
    void transactionsAreThoseOfTheRealBlock(String name) throws IOException {
        String expected = Files.readString(Path.of(vector(name + ".signatures")));
        assertThat(inspect(vector(name + ".shreds"), "--transactions")).isEqualTo(expected);
        assertThat(inspect(vector(name + ".shreds"), "--transactions", "--leaders", vector(name + ".leaders")))
                .isEqualTo(expected);
    }

    @Test
    void transactionsComeInBlockOrderWhateverTheLossAndTheArrivalOrder() throws IOException {
        List<SyntheticBlock> blocks = chain.next(3);
        List<byte[]> shreds = new ArrayList<>(
                blocks.stream().flatMap(block -> block.shreds().stream()).toList());
        Collections.shuffle(shreds, new Random(1));
        shreds.subList(0, shreds.size() / 5).clear();
        assertThat(inspect(capture(shreds), "--transactions").lines())
                .containsExactlyElementsOf(blocks.stream()
                        .flatMap(block -> block.signatures().stream())
                        .map(Base58::encode)
                        .toList());
    }

    @Test
    void transactionsOfTheWrongLeaderAreLeftOutWithAWarning() throws IOException {
        String capture = capture(SyntheticChain.of(9, 1).next().shreds());
        NodeProcess.Result result = NodeProcess.runHere("inspect", capture, "--transactions", "--leaders", leaders());
        assertThat(result.out()).isEmpty();
        assertThat(result.err()).contains("64 bad_signature");
    }

    @Test
    void replaySendsEveryDatagramAsItIsAndWarnsOfACut() throws IOException {
        List<byte[]> datagrams = new ArrayList<>(chain.next().dataShreds().subList(0, 40));
        datagrams.addAll(List.of(new byte[0], new byte[3000]));
        Path file = Files.write(Path.of(capture(datagrams)), new byte[] {9, 0}, StandardOpenOption.APPEND);
        try (UdpProbe probe = new UdpProbe()) {
            NodeProcess.Result result =
                    NodeProcess.runHere("replay", file.toString(), "--to", probe.toString(), "--rate", "5000");
            assertThat(result.out()).startsWith("Sent 42 datagrams");
            assertThat(result.err()).contains("ends in the middle of a record");
            assertThat(probe.awaitReceived(42)).containsExactlyElementsOf(datagrams);
        }
    }

    @Test
    void aBadFileOrOptionIsOneLine() throws IOException {
        String empty = capture(List.of());
        Map<List<String>, String> faults = Map.of(
                List.of("inspect", leaders()), "not a capture",
                List.of("inspect", folder.toString()), "is a directory",
                List.of("inspect", empty, "--leaders", empty), "names no leader",
                List.of("replay", empty, "--to", "127.0.0.1:9"), "holds no UDP datagram",
                List.of("replay", empty, "--to", "127.0.0.1"), "expected HOST:PORT",
                List.of("replay", empty, "--to", "127.0.0.1:9", "--rate", "-1"), "--rate -1: expected");
        faults.forEach((command, message) -> {
            NodeProcess.Result result = NodeProcess.runHere(command.toArray(String[]::new));
            assertThat(result.exitCode()).isEqualTo(2);
            assertThat(result.err()).contains(message).hasLineCount(1);
        });
    }

    private static String inspect(String... arguments) {
        NodeProcess.Result result = NodeProcess.runHere(
                Stream.concat(Stream.of("inspect"), Stream.of(arguments)).toArray(String[]::new));
        assertThat(result.exitCode()).as(result.err()).isZero();
        return result.out().replaceAll(" +", " ");
    }

    private static String vector(String name) {
        return Vectors.path("shreds/" + name).toString();
    }

    private String leaders() throws IOException {
        chain.writeSchedule(folder.resolve("leaders"), 200);
        return folder.resolve("leaders").toString();
    }

    private String capture(List<byte[]> datagrams) throws IOException {
        Path file = folder.resolve("capture.shreds");
        try (CaptureWriter writer = CaptureWriter.create(file)) {
            for (byte[] datagram : datagrams) {
                writer.write(datagram);
            }
        }
        return file.toString();
    }
}
