package dev.shredmesh.wire.capture;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class UnpackerTest {
    private static final int PORT = 8002;
    private static final List<byte[]> SHREDS = SyntheticChain.of(1, 1).next().shreds();

    private final Unpacker.Counts counts = Unpacker.Counts.of(new Metrics());
    private final Unpacker unpacker = new Unpacker(PORT, counts);
    private final UnsafeBuffer buffer = new UnsafeBuffer(new byte[1 << 16]);
    private final Endpoint source = new Endpoint();
    private final List<byte[]> datagrams = new ArrayList<>();

    @Test
    void aMergedRunIsCutUpThoughItsLastIsShorterOrOneIsRubbishOrAllEndInANonce() {
        List<List<byte[]>> runs = List.of(
                SHREDS.subList(0, 32),
                List.of(SHREDS.get(32), SHREDS.get(33), SHREDS.get(0)),
                List.of(new byte[1203], new byte[1203], SHREDS.get(1), new byte[4]),
                List.of(Arrays.copyOf(SHREDS.get(2), 1207), Arrays.copyOf(SHREDS.get(3), 1207)),
                List.of(new byte[5000]),
                List.of(new byte[0]));
        for (List<byte[]> run : runs) {
            datagrams.clear();
            byte[] udp = udp(run);

            unpack(ip(1, udp, 0, udp.length), 0);

            assertThat(datagrams).containsExactlyElementsOf(run);
        }
        assertThat(source).hasToString("10.0.0.2:9000");
        assertThat(counts.merged().get()).isEqualTo(4);
    }

    @Test
    void fragmentsOfManyDatagramsComeTogetherInAnyOrder() {
        List<byte[]> pieces = new ArrayList<>();
        for (int id = 0; id < SHREDS.size(); id++) {
            byte[] udp = udp(SHREDS.subList(id, id + 1));
            for (int at = 0; at < udp.length; at += 552) {
                pieces.add(ip(id, udp, at, Math.min(udp.length, at + 552)));
            }
        }
        Collections.shuffle(pieces, new Random(1));

        pieces.forEach(piece -> unpack(piece, 0));

        assertThat(datagrams).containsExactlyInAnyOrderElementsOf(SHREDS);
        assertThat(counts.incomplete().get()).isZero();
    }

    @Test
    void aFragmentIsNotJoinedToAStaleOneWhoseLossIsCounted() {
        byte[] udp = udp(SHREDS.subList(0, 1));
        unpack(ip(7, udp, 0, 552), 0);

        for (int id = 7; id < 7 + 64; id++) {
            unpack(ip(id, udp, 552, udp.length), 2_000_000_000L);
        }

        assertThat(datagrams).isEmpty();
        assertThat(counts.incomplete().get()).isOne();
    }

    @Test
    void aPacketThatIsCutAnywhereIsCountedAndEthernetsPaddingIsNotPayload() {
        byte[] packet = ip(1, udp(List.of(new byte[4])), 0, 12);
        for (int length = 0; length < packet.length; length++) {
            unpack(Arrays.copyOf(packet, length), 0);
        }
        unpack(Arrays.copyOf(packet, 46), 0);

        assertThat(counts.malformed().get()).isEqualTo(packet.length);
        assertThat(datagrams).containsExactly(new byte[4]);
    }

    private void unpack(byte[] packet, long nowNs) {
        buffer.putBytes(0, packet);
        unpacker.unpack(
                buffer,
                0,
                packet.length,
                nowNs,
                source,
                (offset, length) -> datagrams.add(Arrays.copyOfRange(buffer.byteArray(), offset, offset + length)));
    }

    private static byte[] udp(List<byte[]> payloads) {
        int length = 8 + payloads.stream().mapToInt(payload -> payload.length).sum();
        ByteBuffer udp = ByteBuffer.allocate(length).putInt(9000 << 16 | PORT).putInt(length << 16);
        payloads.forEach(udp::put);
        return udp.array();
    }

    private static byte[] ip(int id, byte[] udp, int from, int to) {
        return ByteBuffer.allocate(20 + to - from)
                .putInt(0x4500_0000 | (20 + to - from))
                .putInt(id << 16 | (to < udp.length ? 0x2000 : 0) | from / 8)
                .putInt(0x4011_0000)
                .putLong(0x0A000002_0A000001L)
                .put(udp, from, to - from)
                .array();
    }
}
