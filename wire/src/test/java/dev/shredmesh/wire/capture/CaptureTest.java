package dev.shredmesh.wire.capture;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.shredmesh.wire.fixture.Vectors;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.agrona.BitUtil;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class CaptureTest {
    private static final HexFormat HEX = HexFormat.of();
    private static final String MACS = "020000000001020000000002";
    private static final String UDP = "1f401f41000b0000c0ffee";
    private static final String IPV4 = "4500001f00004000401100000a0000010a000002" + UDP;
    private static final String IPV6_ADDRESSES =
            "20010db8000000000000000000000001" + "20010db8000000000000000000000002";
    private static final long TIME_NS = 1_700_000_000_123_456_000L;

    @TempDir
    Path folder;

    private record Datagram(String hex, long timeNs, String source) {}

    static Stream<Arguments> links() {
        return Stream.of(
                Arguments.of(1, MACS + "0800" + IPV4 + "0000000000"),
                Arguments.of(1, MACS + "88a80001" + "81000002" + "0800" + IPV4),
                Arguments.of(113, "00000001000602000000000100000800" + IPV4),
                Arguments.of(276, "0800000000000002000100060200000000010000" + IPV4),
                Arguments.of(0, "02000000" + IPV4),
                Arguments.of(101, IPV4),
                Arguments.of(101, "460000230000400040110000" + "0a0000010a000002" + "01010100" + UDP),
                Arguments.of(101, "4500003700004000402f0000" + "c0000201c0000202" + "00000800" + IPV4));
    }

    @ParameterizedTest
    @MethodSource("links")
    void everyLinkTypeInEveryContainerGivesTheSameDatagram(int link, String frame) throws IOException {
        for (ByteOrder order : List.of(LITTLE_ENDIAN, BIG_ENDIAN)) {
            for (byte[] file :
                    List.of(pcap(order, link, frame), pcapng(order, link, frame), gzip(pcapng(order, link, frame)))) {
                assertThat(read(file)).containsExactly(new Datagram("c0ffee", TIME_NS, "10.0.0.1:8000"));
            }
        }
    }

    @Test
    void ipv6ExtensionHeadersArePassedOver() throws IOException {
        String packet = "6000000000130040" + IPV6_ADDRESSES + "1100000000000000" + UDP;
        assertThat(read(pcap(LITTLE_ENDIAN, 101, packet)))
                .extracting(Datagram::hex)
                .containsExactly("c0ffee");
    }

    @Test
    void whatHoldsNoWholeDatagramIsCountedByReason() throws IOException {
        byte[] file = pcap(
                LITTLE_ENDIAN,
                101,
                IPV4.replace("4011", "4006"),
                IPV4.replace("00004000", "00002000"),
                IPV4.substring(0, 58),
                IPV4.replace("000b", "0007"),
                IPV4);
        CaptureReader reader = CaptureReader.of(new ByteArrayInputStream(file));
        assertThat(read(reader)).hasSize(1);
        assertThat(reader.skipped())
                .isEqualTo(Map.of(Skip.NOT_UDP, 1L, Skip.FRAGMENT, 1L, Skip.CUT_SHORT, 1L, Skip.MALFORMED, 1L));
    }

    @ParameterizedTest
    @ValueSource(strings = {"a.shreds", "a.SHREDS.gz", "a.pcap", "a.pcap.gz"})
    void whatIsWrittenReadsBack(String name) throws IOException {
        List<Endpoint> sources =
                List.of(new Endpoint().setIpv4(0xC0000201, 9), new Endpoint().set(0x20010DB8L << 32, 1, 10));
        try (CaptureWriter writer = CaptureWriter.create(folder.resolve(name))) {
            for (Endpoint source : sources) {
                writer.write(new UnsafeBuffer(HEX.parseHex("00c0ffee")), 1, 3, TIME_NS + 789, source, source);
            }
        }
        try (CaptureReader reader = CaptureReader.open(folder.resolve(name))) {
            boolean isPcap = name.contains("pcap");
            assertThat(read(reader))
                    .isEqualTo(sources.stream()
                            .map(source -> new Datagram(
                                    "c0ffee",
                                    isPcap ? TIME_NS + 789 : CaptureReader.NO_TIME,
                                    isPcap ? source.toString() : "0.0.0.0:0"))
                            .toList());
        }
    }

    @Test
    void aFileCutAnywhereGivesItsWholeRecordsAndSaysSo() throws IOException {
        for (byte[] file : List.of(pcap(LITTLE_ENDIAN, 101, IPV4, IPV4), pcapng(BIG_ENDIAN, 101, IPV4, IPV4))) {
            for (int missing = 1; missing < 47; missing++) {
                CaptureReader reader = CaptureReader.of(new ByteArrayInputStream(file, 0, file.length - missing));
                assertThat(read(reader)).hasSize(1);
                assertThat(reader.isCut()).isTrue();
            }
        }
    }

    @Test
    void aRunOfShredsThatOffloadJoinedIsSplitAgain() throws IOException {
        List<String> shreds = SyntheticChain.of(1, 1).next().dataShreds().stream()
                .limit(3)
                .map(HEX::formatHex)
                .toList();
        String packet = IPV4.replace(UDP, "1f401f41" + HEX.toHexDigits((short) (8 + 3 * 1203)) + "0000")
                + String.join("", shreds);
        assertThat(read(pcap(LITTLE_ENDIAN, 101, packet)))
                .extracting(Datagram::hex)
                .isEqualTo(shreds);
    }

    @Test
    void otherFilesAreRefusedByName() {
        assertThatThrownBy(() -> read("1000 leader".getBytes(UTF_8))).hasMessageStartingWith("not a capture");
        assertThatThrownBy(() -> read(HEX.parseHex("28b52ffd00000000"))).hasMessageContaining("unpack it");
        assertThatThrownBy(() -> read(HEX.parseHex("d4c3b2a10200"))).hasMessageContaining("ends inside its header");
        assertThatThrownBy(() -> read(HEX.parseHex("0100000000000000aaffffffffffffffff")))
                .hasMessageContaining("damaged near byte 17");
        assertThatThrownBy(() -> CaptureWriter.create(folder.resolve("a.txt")))
                .hasMessageContaining("ends in .pcap or .shreds");
    }

    @Test
    void realCapturesAreRead() throws IOException {
        assertThat(read(Vectors.bytes("shreds/test-slot0.pcap"))).hasSize(512);
        assertThat(read(Vectors.bytes("shreds/mainnet-427286518.shreds")))
                .extracting(Datagram::hex)
                .isEqualTo(Vectors.shreds("mainnet-427286518").stream()
                        .map(HEX::formatHex)
                        .toList());
    }

    private static List<Datagram> read(byte[] file) throws IOException {
        return read(CaptureReader.of(new ByteArrayInputStream(file)));
    }

    private static List<Datagram> read(CaptureReader reader) throws IOException {
        List<Datagram> datagrams = new ArrayList<>();
        while (reader.next()) {
            byte[] bytes = new byte[reader.length()];
            reader.buffer().getBytes(reader.offset(), bytes);
            datagrams.add(new Datagram(
                    HEX.formatHex(bytes), reader.timeNs(), reader.source().toString()));
        }
        return datagrams;
    }

    private static byte[] pcap(ByteOrder order, int link, String... frames) {
        ByteBuffer file = ByteBuffer.allocate(8192).order(order);
        file.putInt(0xA1B2C3D4)
                .putShort((short) 2)
                .putShort((short) 4)
                .putLong(0)
                .putInt(65_535)
                .putInt(link);
        for (String frame : frames) {
            file.putInt(1_700_000_000)
                    .putInt(123_456)
                    .putInt(frame.length() / 2)
                    .putInt(frame.length() / 2)
                    .put(HEX.parseHex(frame));
        }
        return Arrays.copyOf(file.array(), file.position());
    }

    /** A section, a block of an unknown type, an interface that counts nanoseconds, and the packets. */
    private static byte[] pcapng(ByteOrder order, int link, String... frames) {
        ByteBuffer file = ByteBuffer.allocate(8192).order(order);
        file.putInt(0x0A0D0D0A)
                .putInt(28)
                .putInt(0x1A2B3C4D)
                .putShort((short) 1)
                .putShort((short) 0)
                .putLong(-1)
                .putInt(28);
        file.putInt(0xBAD).putInt(16).putInt(0).putInt(16);
        file.putInt(1).putInt(32).putShort((short) link).putShort((short) 0).putInt(0);
        file.putShort((short) 9)
                .putShort((short) 1)
                .put(new byte[] {9, 0, 0, 0})
                .putInt(0)
                .putInt(32);
        for (String frame : frames) {
            int length = frame.length() / 2;
            int padded = BitUtil.align(length, 4);
            file.putInt(6)
                    .putInt(32 + padded)
                    .putInt(0)
                    .putInt((int) (TIME_NS >>> 32))
                    .putInt(Long.valueOf(TIME_NS).intValue());
            file.putInt(length)
                    .putInt(length)
                    .put(Arrays.copyOf(HEX.parseHex(frame), padded))
                    .putInt(32 + padded);
        }
        return Arrays.copyOf(file.array(), file.position());
    }

    private static byte[] gzip(byte[] bytes) throws IOException {
        ByteArrayOutputStream zipped = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(zipped)) {
            out.write(bytes);
        }
        return zipped.toByteArray();
    }
}
