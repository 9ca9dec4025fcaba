package dev.shredmesh.transfer.file.snapshot;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SnapshotTest {
    @TempDir
    Path dir;

    private final List<Snapshot> listed = new ArrayList<>();

    @Test
    void theNewestFullComesFirstAndThenItsOwnNewestIncremental() {
        list("a", "s/snapshot-900-Ab.tar.zst", 5);
        list("a", "s/incremental-snapshot-900-1300-Ef.tar.zst", 5);
        list("b", "s/snapshot-1000-Cd.tar.lz4", 5);
        list("b", "s/incremental-snapshot-1000-1050-Gh.tar.zst", 5);
        list("a", "s/incremental-snapshot-1000-1100-Jk.tar.zst", 5);
        list("b", "s/remote/incremental-snapshot-1000-1200-Mn.tar.zst", 0);
        list("b", "s/tmp-snapshot-archive-2000.tar.zst", 5);
        list("b", "s/snapshot-99999999999999999999-Ab.tar.zst", 5);
        SnapshotChoice choice = new SnapshotChoice(listed);

        assertThat(choice.full()).extracting(Snapshot::slot).containsExactly(1000L, 900L);
        assertThat(choice.incrementalOn(choice.full().get(0), 1000))
                .extracting(Snapshot::slot)
                .containsExactly(1100L, 1050L);
        assertThat(choice.incrementalOn(choice.full().get(0), 1100)).isEmpty();
    }

    @Test
    void copiesOfOneArchiveAreOneAndAStumpComesLast() {
        list("a", "s/snapshot-1000-Cd.tar.zst", 2);
        list("b", "s/remote/snapshot-1000-Cd.tar.zst", 5);
        list("b", "s/snapshot-1000-Cd.tar.zst", 5);
        list("c", "t/snapshot-1000-Cd.tar.zst", 5);
        SnapshotChoice choice = new SnapshotChoice(listed);

        assertThat(choice.holdersOf(choice.full().get(0))).containsExactly("b", "c");
    }

    @Test
    void aPeerOnAnotherForkGivesNoIncremental() {
        list("odd", "snapshot-1000-Xx.tar.zst", 9);
        list("odd", "incremental-snapshot-1000-1200-Yy.tar.zst", 5);
        list("a", "snapshot-1000-Cd.tar.zst", 5);
        list("b", "snapshot-1000-Cd.tar.zst", 5);
        list("b", "incremental-snapshot-1000-1100-Jk.tar.zst", 5);
        SnapshotChoice choice = new SnapshotChoice(listed);

        assertThat(choice.incrementalOn(choice.full().get(0), 1000))
                .extracting(Snapshot::peer)
                .containsExactly("b");
    }

    @Test
    void aTarInSeveralFramesIsCutOffAtEveryLengthButItsOwn() throws IOException {
        byte[] head = new byte[600];
        Arrays.fill(head, (byte) 'x');
        System.arraycopy("ustar".getBytes(StandardCharsets.US_ASCII), 0, head, 257, 5);
        byte[] noise = new byte[200];
        new SplittableRandom(1).nextBytes(noise);
        ByteArrayOutputStream archive = new ByteArrayOutputStream();
        archive.write(Zstd.compress(head));
        try (ZstdOutputStream streamed = new ZstdOutputStream(archive).setChecksum(true)) {
            streamed.write(noise);
            streamed.flush();
            streamed.write(head);
        }
        archive.write(Zstd.compress(Arrays.copyOf(noise, 300_000)));

        assertOnlyWhole(archive.toByteArray());
        assertThat(isCutOff(Arrays.copyOf(Arrays.copyOf(archive.toByteArray(), 100), 5000)))
                .as("a stump in room that was set aside")
                .isTrue();
    }

    /** One stored block, and a checksum of the content. */
    @Test
    void soIsAnLz4Frame() throws IOException {
        assertOnlyWhole(HexFormat.of().parseHex("04224d186440a70500008068656c6c6f00000000f97700fb"));
    }

    @Test
    void anotherFormatIsNotJudged() throws IOException {
        assertThat(isCutOff("BZh91AY".getBytes(StandardCharsets.US_ASCII))).isFalse();
        assertThat(isCutOff(new byte[4096])).isTrue();
    }

    private void assertOnlyWhole(byte[] archive) throws IOException {
        for (int length = 0; length <= archive.length; length++) {
            assertThat(isCutOff(Arrays.copyOf(archive, length)))
                    .as("%d of %d bytes", length, archive.length)
                    .isEqualTo(length < archive.length);
        }
    }

    private boolean isCutOff(byte[] bytes) throws IOException {
        return Archive.isCutOff(Files.write(Files.createTempFile(dir, "archive", ""), bytes));
    }

    private void list(String peer, String path, long size) {
        Snapshot.of(peer, path, size).ifPresent(listed::add);
    }
}
