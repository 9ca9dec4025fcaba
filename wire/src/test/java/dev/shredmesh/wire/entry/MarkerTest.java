package dev.shredmesh.wire.entry;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.fixture.DevnetBlock;
import dev.shredmesh.wire.synthetic.Markers;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Arrays;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MarkerTest {
    private static final BlockRef BLOCK = new BlockRef(77, new BlockId(1, 2, 3, 4));

    @Test
    void theRealHeaderAndSetRootsGiveTheRealBlockId() {
        BlockRef parent = ((Marker.Header) read(DevnetBlock.header())).parent();

        assertThat(parent.slot()).isEqualTo(DevnetBlock.SLOT - 1);
        assertThat(BlockId.ofSets(DevnetBlock.setRoots(), parent.slot(), parent.id()))
                .isEqualTo(DevnetBlock.id());
    }

    @Test
    void theRealFooterClaimsItsGrandparentInTheFastForm() {
        Marker.Footer footer = (Marker.Footer) read(DevnetBlock.footer());

        assertThat(footer.userAgent()).startsWith("agave/4.4.1");
        assertThat(Instant.ofEpochSecond(0, footer.producerTimeNs()).toString()).startsWith("2026-");
        assertThat(footer.finality().block().slot()).isEqualTo(519_635_457);
        assertThat(footer.finality().isFast()).isTrue();
    }

    @Test
    void theRealFinalTickIsOneEntryWithNoTransaction() {
        byte[] tick = DevnetBlock.finalTick();
        EntryCursor entries = new EntryCursor().wrap(new UnsafeBuffer(tick), 0, tick.length);

        assertThat(entries.nextEntry()).isTrue();
        assertThat(entries.hashCount()).isEqualTo(1);
        assertThat(entries.countTransactions()).isZero();
    }

    @Test
    void aSlowCertificateAndAGenesisCertificateAreRead() {
        ByteBuffer footer = body().put((byte) 1)
                .put(new byte[41])
                .put((byte) 1)
                .putLong(77)
                .put(BLOCK.id().toBytes());
        footer.put(new byte[98]).put((byte) 1).put(new byte[98]).putShort((short) 0);
        ByteBuffer genesis = body().putLong(77).put(BLOCK.id().toBytes()).put(new byte[200]);

        assertThat(((Marker.Footer) read(frame(1, 0, footer))).finality())
                .isEqualTo(new Marker.FinalityClaim(BLOCK, false));
        assertThat(read(frame(1, 3, genesis))).isEqualTo(new Marker.GenesisCertificate(BLOCK));
        assertThat(read(Markers.updateParent(BLOCK))).isEqualTo(new Marker.UpdateParent(BLOCK));
    }

    @Test
    void newVersionsAndKindsAreUnknownAndNotMalformed() {
        assertThat(read(frame(2, 1, body()))).isEqualTo(new Marker.Unknown(2, -1));
        assertThat(read(frame(1, 9, body().putLong(5)))).isEqualTo(new Marker.Unknown(1, 9));
        assertThat(read(frame(1, 1, body().put((byte) 2)))).isEqualTo(new Marker.Unknown(1, 1));
    }

    @Test
    void everyCutOfAMarkerIsRefused() {
        byte[] footer = Markers.footer(BLOCK);
        for (int length = 10; length < footer.length; length++) {
            assertThat(read(Arrays.copyOf(footer, length))).isNull();
        }
    }

    @ParameterizedTest
    @CsvSource({"0, EMPTY", "3, ENTRIES", "8, EMPTY", "9, EMPTY", "5000, EMPTY"})
    void zerosAreAnEmptyBatchUnlessTheyCutTheCountShort(int length, BatchKind kind) {
        assertThat(BatchKind.of(new UnsafeBuffer(new byte[length]), 0, length)).isEqualTo(kind);
    }

    private static Marker read(byte[] batch) {
        return Marker.read(new UnsafeBuffer(batch), 0, batch.length);
    }

    private static ByteBuffer body() {
        return ByteBuffer.allocate(512).order(LITTLE_ENDIAN);
    }

    private static byte[] frame(int version, int kind, ByteBuffer body) {
        return body().putLong(0)
                .putShort((short) version)
                .put((byte) kind)
                .putShort((short) body.position())
                .put(body.flip())
                .array();
    }
}
