package dev.shredmesh.transfer.file.disk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.shredmesh.transfer.file.chunk.Chunk;
import dev.shredmesh.transfer.file.chunk.ChunkSizes;
import dev.shredmesh.transfer.file.hash.Hash;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StagingTest {
    private static final Hash KEY = new Hash(1, 2, 3, 4);
    private static final FileTable TABLE = new FileTable(List.of(new FileEntry("file", false, 200_000, 0, 0)));

    private TargetDirectory destination;
    private Path checkpoint;

    @BeforeEach
    void holdOneChunk(@TempDir Path directory) throws IOException {
        destination = new TargetDirectory(directory);
        checkpoint = StagingDirectory.pathOf(destination, KEY).resolve("checkpoint");
        try (Staging staging = Staging.open(destination, KEY, TABLE)) {
            staging.write(70_000, ByteBuffer.allocate(70_000));
            staging.mark(new Chunk(1, 70_000, 70_000, Hash.ZERO), true);
        }
    }

    @Test
    void aPartThatIsRemovedMeanwhileIsNotPublishedAsZeros() throws IOException {
        FileTable many = new FileTable(IntStream.range(0, 20)
                .mapToObj(i -> new FileEntry("many/" + i, false, 10, 0x1A4, 0))
                .toList());
        try (Staging staging = Staging.open(destination, Hash.ZERO, many)) {
            staging.write(0, ByteBuffer.wrap("x".repeat(200).getBytes(StandardCharsets.US_ASCII)));
            Files.delete(staging.scratchFile("0.part"));

            assertThatThrownBy(staging::publish).hasMessageContaining("many/0 was removed or cut");
        }
        assertThat(destination.directory().resolve("many")).doesNotExist();
    }

    @Test
    void aFileThatTookItsNameJustBeforeAKillIsNeverWrittenAgain() throws IOException {
        Path published = Files.createLink(destination.directory().resolve("file"), checkpoint.resolveSibling("0.part"));
        Files.writeString(published, "edited since");

        try (Staging staging = Staging.open(destination, KEY, TABLE)) {
            staging.write(0, ByteBuffer.allocate(70_000));
        }

        assertThat(published).hasContent("edited since");
    }

    @Test
    void theLongestNameIsShortenedToTakeItsNumber() throws IOException {
        FileEntry entry = new FileEntry("n".repeat(247) + ".tar.zst", false, 3, 0x1A4, 0);
        Path old = Files.writeString(destination.pathOf(entry, 0), "old");

        Path staged = Files.writeString(checkpoint, "new");
        Path placed = destination
                .placeAll(new FileTable(List.of(entry)), only -> staged)
                .get(0)
                .path();

        assertThat(placed).hasFileName("n".repeat(243) + " (1).tar.zst").hasContent("new");
        assertThat(old).hasContent("old");
    }

    @Test
    void theFirstFormatStaysReadable() throws IOException {
        assertThat(HexFormat.of().formatHex(Files.readAllBytes(checkpoint)))
                .startsWith("534d435000000001" + KEY + "000000000001117002");
        try (Staging staging = Staging.open(destination, KEY, TABLE)) {
            assertThat(staging.checkpoint().held().stream()).containsExactly(1);
            assertThat(staging.warning()).isNull();
        }
    }

    @Test
    void anyFlippedByteOrCutIsSeenAsDamage() throws IOException {
        byte[] whole = Files.readAllBytes(checkpoint);
        for (int at = 0; at < whole.length; at++) {
            byte[] flipped = whole.clone();
            flipped[at] ^= 2;
            for (byte[] damaged : List.of(flipped, Arrays.copyOf(whole, at))) {
                assertThat(Checkpoint.load(Files.write(checkpoint, damaged), KEY, TABLE.chunkSizes()))
                        .isEmpty();
            }
        }
    }

    @Test
    void aNewerFormatIsRefusedAndLeftAlone() throws IOException {
        ByteBuffer newer = ByteBuffer.wrap(Files.readAllBytes(checkpoint)).putInt(4, Checkpoint.VERSION + 1);
        CRC32C crc = new CRC32C();
        crc.update(newer.array(), 0, newer.limit() - 4);
        Files.write(
                checkpoint,
                newer.putInt(newer.limit() - 4, (int) crc.getValue()).array());

        assertThatThrownBy(() -> Staging.open(destination, KEY, TABLE)).hasMessageContaining("has format 2");
        assertThat(checkpoint).hasBinaryContent(newer.array());
    }

    @Test
    void oneTransferAtATimeWritesAPartialFile() throws IOException {
        try (Staging first = Staging.open(destination, KEY, TABLE)) {
            assertThatThrownBy(() -> Staging.open(destination, KEY, TABLE)).hasMessageContaining("another transfer");
            assertThat(first.heldBytes()).isEqualTo(70_000);
        }
    }

    @Test
    void whatCannotFitIsRefusedBeforeAnyByteIsWritten() throws IOException {
        long size = destination.directory().toFile().getUsableSpace() + (10L << 30);
        assumeTrue(size <= ChunkSizes.MAX_TOTAL_BYTES);
        FileTable huge = new FileTable(List.of(new FileEntry("huge", false, size, 0, 0)));

        assertThatThrownBy(() -> Staging.open(destination, Hash.ZERO, huge)).hasMessageContaining("free some space");
        assertThat(Staging.exists(destination, Hash.ZERO)).isFalse();
    }

    @Test
    void aPartialFileIsRemovedOnceAbandonedForAWeek() throws IOException {
        Files.setLastModifiedTime(
                checkpoint.getParent(), FileTime.from(Instant.now().minus(Duration.ofDays(6))));
        Staging.open(destination, Hash.ZERO, TABLE).close();
        assertThat(checkpoint).exists();

        Files.setLastModifiedTime(
                checkpoint.getParent(), FileTime.from(Instant.now().minus(Duration.ofDays(8))));
        Staging.open(destination, Hash.ZERO, TABLE).close();
        assertThat(destination.directory()).isEmptyDirectory();
    }
}
