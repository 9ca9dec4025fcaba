package dev.shredmesh.gossip.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.fixture.Vectors;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class MessageViewTest {
    private static final Signer SIGNER = TestKeys.cheapSigner(1);
    private static final String WALLCLOCK = "0100000000000000";
    private static final String HASH = "00".repeat(32);
    /** Wallclock, outset, shred version and version. */
    private static final String CONTACT_HEAD = "01" + "00".repeat(8) + "0100" + "000000" + "00".repeat(8) + "00";

    private static final String IP = "00000000 0a000001";

    private final MessageView message = new MessageView();

    static Stream<Arguments> breaches() {
        return Stream.of(
                Arguments.of("unknown tag", value(14, "", HASH)),
                Arguments.of("trailing bytes", value(10, "", u64(5) + HASH + u64(0) + WALLCLOCK + "00")),
                Arguments.of("out of range", value(10, "", u64(5) + HASH + u64(0) + u64(1_000_000_000_000_000L))),
                Arguments.of("not after the full", value(10, "", u64(5) + HASH + u64(1) + u64(5) + HASH + WALLCLOCK)),
                Arguments.of("runs past the end", value(10, "", u64(5) + HASH + u64(-1) + WALLCLOCK)),
                Arguments.of("index is out of range", value(1, "20", HASH)),
                Arguments.of("index is out of range", value(2, "01", u64(0) + u64(7) + u64(0) + u64(0) + WALLCLOCK)),
                Arguments.of("retired fields", value(2, "00", u64(1) + u64(7) + u64(0) + u64(0) + WALLCLOCK)),
                Arguments.of("index is out of range", value(5, "ff", u64(0) + WALLCLOCK)),
                Arguments.of(
                        "too long", value(5, "00", u64(1) + "00000000" + u64(1) + u64(16_384) + u64(0) + WALLCLOCK)),
                Arguments.of(
                        "inside a byte",
                        value(
                                5,
                                "00",
                                u64(1) + "01000000" + u64(1) + u64(3) + "01" + u64(1) + "07" + u64(3) + WALLCLOCK)),
                Arguments.of(
                        "index is out of range", value(9, "0002", WALLCLOCK + u64(1) + "0000000000 02 01" + u64(0))),
                Arguments.of(
                        "index is out of range", value(9, "0000", WALLCLOCK + u64(1) + "0000000000 02 02" + u64(0))),
                Arguments.of("neither 0 nor 1", value(6, "", WALLCLOCK + "000000000000 02")),
                Arguments.of("shortest form", contact("8100" + IP + "01 000001 00")),
                Arguments.of("address is listed twice", contact("02" + IP + IP + "02 000001 040101 00")),
                Arguments.of("has no socket", contact("02" + IP + "00000000 0a000002 01 000001 00")),
                Arguments.of("names no address", contact("01" + IP + "01 000101 00")),
                Arguments.of("tag is listed twice", contact("01" + IP + "02 000001 000001 00")),
                Arguments.of("ports overflow", contact("01" + IP + "02 0000ffff03 040001 00")),
                Arguments.of("varint overflows", contact("01" + IP + "01 0000ffff04 00")));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("breaches")
    void aBreachOfASanitizeRuleLosesTheDatagram(String rule, byte[] value) {
        assertThatThrownBy(() -> read(push(value)))
                .isInstanceOf(MalformedMessageException.class)
                .hasMessageContaining(rule);
    }

    @Test
    void kindsAndFormsWithoutAVectorAreSkippedToTheirLastByte() throws MalformedMessageException {
        read(push(
                value(6, "", WALLCLOCK + "010002000300 00"),
                value(6, "", WALLCLOCK + "010002000300 01 04000000"),
                value(12, "", WALLCLOCK + "00000000" + u64(2) + "05 8001" + u64(77) + HASH + "0100"),
                value(5, "00", u64(1) + "01000000" + u64(1) + u64(3) + "01" + u64(1) + "07" + u64(8) + WALLCLOCK),
                contact("01" + IP + "02 000001 c90000 00")));
        assertThat(IntStream.range(0, message.valueCount())
                        .mapToObj(i -> message.value(i).flaw()))
                .containsExactly(Flaw.RETIRED_KIND, Flaw.RETIRED_KIND, Flaw.NONE, Flaw.NONE, Flaw.NONE);
        assertThat(message.value(2).slot()).isEqualTo(77);
    }

    static Stream<Arguments> voteInstructions() {
        String vote = u64(2) + u64(8) + u64(9) + HASH + "00";
        String update = u64(1) + u64(9) + "01000000" + "01" + u64(3) + HASH + "01" + u64(1);
        String compact = u64(3) + "02 0202 0401" + HASH + "00";
        return Stream.of(
                Arguments.of(2, vote),
                Arguments.of(6, vote + HASH),
                Arguments.of(8, update),
                Arguments.of(9, update + HASH),
                Arguments.of(12, compact),
                Arguments.of(13, compact + HASH),
                Arguments.of(14, compact + HASH),
                Arguments.of(15, compact + HASH + HASH));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("voteInstructions")
    void eachVoteInstructionNeedsAllItsBytesAndYieldsItsSlot(int tag, String data) throws MalformedMessageException {
        read(push(vote(tag, data)));
        assertThat(message.value(0).slot()).isEqualTo(9);
        assertThatThrownBy(() -> read(push(vote(tag, data.substring(0, data.length() - 2)))))
                .isInstanceOf(MalformedMessageException.class);
    }

    @Test
    void aMutatedDatagramIsReadOrRefusedAndNeverThrowsAnythingElse() throws IOException {
        SplittableRandom random = new SplittableRandom(1);
        int refused = 0;
        try (Stream<Path> files = Files.walk(Vectors.path("gossip"))) {
            for (Path file :
                    files.filter(path -> path.toString().endsWith(".bin")).toList()) {
                byte[] original = Files.readAllBytes(file);
                for (int i = 0; i < 2_000; i++) {
                    byte[] bytes = Arrays.copyOf(original, i % 4 == 0 ? random.nextInt(1, 1_300) : original.length);
                    bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
                    bytes[random.nextInt(bytes.length)] = (byte) (random.nextInt(3) - 1);
                    refused += isRefused(bytes) ? 1 : 0;
                }
            }
        }
        assertThat(refused).isPositive();
    }

    @Test
    void aRecordWithAnyPortsReadsBackAsItWasWritten() {
        SplittableRandom random = new SplittableRandom(2);
        for (int i = 0; i < 500; i++) {
            Map<Integer, InetSocketAddress> sockets = new HashMap<>();
            random.ints(random.nextInt(20), 0, 256)
                    .forEach(tag ->
                            sockets.put(tag, SimulatedNetwork.address(random.nextInt(3), random.nextInt(65_536))));
            ContactInfo info = new ContactInfo(SIGNER.pubkey(), random.nextLong(), i, NodeVersion.SHREDMESH, sockets);
            ValueView value = MessageView.valueOf(info.sign(SIGNER, random.nextLong(1L << 49)));
            assertThat(value.contactInfo()).isEqualTo(info);
            assertThat(value.verify(TestKeys.CHEAP_VERIFIER)).isTrue();
        }
    }

    @Test
    void theFullestPruneFitsInADatagram() throws MalformedMessageException {
        List<Pubkey> origins = Collections.nCopies(Prune.MAX_ORIGINS, SIGNER.pubkey());
        read(new MessageWriter(SIGNER).prune(origins, SIGNER.pubkey(), 1).toBytes());
        assertThat(message.prune().origins()).isEqualTo(origins);
        assertThat(message.verifyPrune(TestKeys.CHEAP_VERIFIER)).isTrue();
    }

    private boolean isRefused(byte[] bytes) {
        try {
            if (read(bytes) == MessageType.PULL_REQUEST) {
                message.bloom().contains(message.value(0).hash());
            }
            for (int i = 0; i < message.valueCount(); i++) {
                if (message.value(i).kind() == ValueKind.CONTACT_INFO) {
                    message.value(i).contactInfo();
                }
            }
            return false;
        } catch (MalformedMessageException e) {
            return true;
        }
    }

    private MessageType read(byte[] datagram) throws MalformedMessageException {
        return message.read(new UnsafeBuffer(datagram), 0, datagram.length);
    }

    private static byte[] push(byte[]... values) {
        MessageWriter writer = new MessageWriter(SIGNER).beginValues(MessageType.PUSH);
        Arrays.stream(values).forEach(value -> writer.tryAdd(value, value.length));
        return writer.toBytes();
    }

    private static byte[] contact(String addressesSocketsAndExtensions) {
        return value(11, "", CONTACT_HEAD + addressesSocketsAndExtensions);
    }

    private static byte[] vote(int tag, String data) {
        String program = HexFormat.of()
                .formatHex(Pubkey.parse("Vote111111111111111111111111111111111111111")
                        .toBytes());
        BincodeWriter instruction = new BincodeWriter()
                .varint(Integer.BYTES + hex(data).length)
                .u32(tag)
                .raw(hex(data));
        String transaction = "01" + HASH + HASH + "010001 02" + HASH + program + HASH + "01 01 0100"
                + HexFormat.of().formatHex(instruction.toBytes());
        return value(1, "00", transaction + WALLCLOCK);
    }

    private static byte[] value(int tag, String beforeOrigin, String afterOrigin) {
        return new BincodeWriter()
                .position(Signer.SIGNATURE_LENGTH)
                .u32(tag)
                .raw(hex(beforeOrigin))
                .key(SIGNER.pubkey())
                .raw(hex(afterOrigin))
                .toBytes();
    }

    private static String u64(long value) {
        return HexFormat.of().toHexDigits(Long.reverseBytes(value));
    }

    private static byte[] hex(String digits) {
        return HexFormat.of().parseHex(digits.replace(" ", ""));
    }
}
