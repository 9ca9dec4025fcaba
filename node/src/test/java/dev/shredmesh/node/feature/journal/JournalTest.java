package dev.shredmesh.node.feature.journal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.openhft.chronicle.queue.ExcerptTailer;
import net.openhft.chronicle.queue.impl.single.SingleChronicleQueueBuilder;
import net.openhft.chronicle.wire.DocumentContext;
import org.agrona.BitUtil;
import org.agrona.IoUtil;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JournalTest {
    private static final List<byte[]> SHREDS = SyntheticChain.of(1, 2).next(4).stream()
            .flatMap(block -> block.shreds().stream())
            .toList();
    private static final long FLOOR = 1 << 30;
    private static final JournalLimits LIMITS = new JournalLimits(Duration.ofHours(8), JournalLimits.MIN_BYTES, FLOOR);

    @TempDir
    Path directory;

    private final FakeMachine machine = new FakeMachine();
    private final List<String> gaps = new ArrayList<>();
    private final List<Long> pauses = new ArrayList<>();
    private final AdmittedShred admitted = new AdmittedShred();
    private Metrics metrics;
    private JournalWriter writer;
    private int offered;

    private static final class FakeMachine implements JournalWriter.Machine {
        long nowNs = 5;
        long epochAtZeroNs = TimeUnit.MILLISECONDS.toNanos(System.currentTimeMillis());
        long freeBytes = Long.MAX_VALUE;

        @Override
        public long nanoTime() {
            return nowNs;
        }

        @Override
        public long epochNs() {
            return epochAtZeroNs + nowNs;
        }

        @Override
        public long freeBytes(Path directory) {
            return freeBytes;
        }
    }

    /** Each shred's source address is its number, so that a test can tell which came back. */
    private record Entry(int number, ByteBuffer shred, long timeNs) {}

    @BeforeEach
    void open() {
        metrics = new Metrics();
        writer = new JournalWriter(directory, LIMITS, machine, metrics);
        writer.open();
    }

    @AfterEach
    void close() {
        writer.close();
    }

    @Test
    void shredsReadBackWithTheirTimeAndSourceWhileTheWriterRuns() throws IOException {
        write(SHREDS.size());
        List<Entry> entries = read();
        assertThat(entries)
                .extracting(Entry::shred)
                .isEqualTo(SHREDS.stream().map(ByteBuffer::wrap).toList());
        assertThat(numbers()).isEqualTo(range(0, SHREDS.size()));
        assertThat(entries.get(7).timeNs).isEqualTo(machine.epochAtZeroNs + 5 + 7);
        assertThat(gaps).isEmpty();
    }

    @Test
    void formatOneHasTheDocumentedLayout() {
        admitted.shred().wrap(new UnsafeBuffer(SHREDS.get(0)), 0);
        admitted.mark(true, false).arrival().set(Origin.MESH, 0).source().setIpv4(0x0A000001, 0x1234);
        JournalRecord record = new JournalRecord();
        record.encode(admitted, 9, 0x0102030405060708L);
        assertThat(record.length()).isEqualTo(1240);
        assertThat(HexFormat.of().formatHex(record.bytes(), 4, 36))
                .isEqualTo("09000000" + "0807060504030201" + "00000000000000000000ffff0a000001" + "3412" + "02" + "03");
        assertThat(Arrays.copyOfRange(record.bytes(), 36, 36 + 1203)).isEqualTo(SHREDS.get(0));
    }

    @Test
    void aReaderThatCatchesUpFollowsTheWriterIntoNewSegments() throws IOException {
        write(10);
        List<Long> senders = new ArrayList<>();
        new JournalReader(directory).catchUp(0, visitor(record -> {
            senders.add(record.source().low() & 0xFFFF);
            if (senders.size() % 10 == 0 && offered < 50) {
                write(5);
                pass(Duration.ofMinutes(61));
                write(5);
            }
        }));

        assertThat(Segment.list(directory)).hasSize(5);
        assertThat(senders).hasSize(50).isSorted().doesNotHaveDuplicates();
        assertThat(gaps).isEmpty();
    }

    @Test
    void theLibrarysOwnTailerReadsAClosedSegment() throws IOException {
        write(300);
        writer.close();
        int count = 0;
        try (var queue = SingleChronicleQueueBuilder.binary(
                                Segment.list(directory).get(0).folder())
                        .build();
                ExcerptTailer tailer = queue.createTailer()) {
            for (; ; count++) {
                try (DocumentContext document = tailer.readingDocument()) {
                    if (!document.isPresent()) {
                        break;
                    }
                    byte[] shred = new byte[SHREDS.get(count).length];
                    document.wire().bytes().readSkip(36).read(shred);
                    assertThat(shred).isEqualTo(SHREDS.get(count));
                }
            }
        }
        assertThat(count).isEqualTo(300);
    }

    @Test
    void theOldestSegmentsGoSoThatTheSizeLimitHolds() throws IOException {
        write(20_000);
        assertThat(bytesOnDisk()).isLessThanOrEqualTo(LIMITS.maxBytes() + (5 << 20)); // The live file's sparse tail.
        writer.close();
        assertThat(bytesOnDisk()).isBetween(LIMITS.maxBytes() * 3 / 4, LIMITS.maxBytes());
        List<Integer> kept = numbers();
        assertThat(kept).isEqualTo(range(20_000 - kept.size(), 20_000));
        assertThat(metrics.value("sof_journal_pruned_segments_total")).isPositive();
        assertThat(gaps).isEmpty();
    }

    @Test
    void recordsGoByAgeEvenWhenNothingMoreArrives() throws IOException {
        write(10);
        pass(Duration.ofHours(7));
        assertThat(numbers()).hasSize(10);
        pass(Duration.ofHours(2));
        assertThat(numbers()).isEmpty();
    }

    @Test
    void belowTheFloorTheJournalPausesKeepsItsRecordsAndLaterGoesOn() throws IOException {
        write(100);
        machine.freeBytes = FLOOR;
        write(1000);
        int written = (int) writer.records();
        assertThat(written).isLessThan(600);
        assertThat(writer.dropped()).isEqualTo(1100 - written);
        assertThat(writer.problem().orElseThrow()).contains("SOF_JOURNAL_MIN_FREE_BYTES");
        pass(Duration.ofSeconds(2));
        assertThat(metrics.value("sof_journal_paused")).isEqualTo(1);

        machine.freeBytes = Long.MAX_VALUE;
        pass(Duration.ofSeconds(2));
        write(5);
        assertThat(writer.problem()).isEmpty();
        assertThat(numbers())
                .isEqualTo(Stream.concat(range(0, written).stream(), range(1100, 1105).stream())
                        .toList());
        new JournalReader(directory).catchUp(1_000_000, visitor(record -> {}));
        assertThat(pauses).as("of later slots").isEmpty();
        new JournalReader(directory).catchUp(0, visitor(record -> {}));
        assertThat(pauses).containsExactly(machine.epochAtZeroNs + 5 + written - 100);
    }

    @Test
    void aFullDiskDoesNotStopTheStart() throws IOException {
        write(10);
        writer.close();
        machine.freeBytes = 0;
        open();
        write(3);
        assertThat(writer.dropped()).isEqualTo(3);
        assertThat(numbers()).isEqualTo(range(0, 10));
    }

    @Test
    void aFileCutAnywhereGivesEveryWholeRecordBeforeTheCut() throws IOException {
        write(40);
        writer.close();
        Path file = queueFile(0);
        byte[] whole = Files.readAllBytes(file);
        for (int count : new int[] {39, 17, 1}) {
            int end = indexOf(whole, SHREDS.get(count - 1)) + BitUtil.align(SHREDS.get(count - 1).length, 4);
            for (int length : new int[] {end + 700, end + 2, end}) {
                Files.write(file, Arrays.copyOf(whole, length));
                assertThat(numbers()).isEqualTo(range(0, count));
            }
            Files.write(file, Arrays.copyOf(whole, end - 2));
            assertThat(numbers()).isEqualTo(range(0, count - 1));
            assertThat(gaps).singleElement().asString().contains((41 - count) + " of its records are lost");
        }
    }

    @Test
    void damageInTheMiddleCostsOnlyTheRecordsThatItTouches() throws IOException {
        write(40);
        writer.close();
        byte[] bytes = Files.readAllBytes(queueFile(0));
        int hole = indexOf(bytes, SHREDS.get(10));
        Arrays.fill(bytes, hole, hole + 2000, (byte) 0);
        bytes[indexOf(bytes, SHREDS.get(30)) + 500] ^= 1;
        Arrays.fill(bytes, 0, 64, (byte) -1);
        Files.write(queueFile(0), bytes);
        assertThat(numbers()).hasSize(37).doesNotContain(10, 11, 30);
        assertThat(gaps).singleElement().asString().contains("3 of its records are lost");
    }

    @Test
    void emptyFilesAndFoldersStopNeitherWriterNorReader() throws IOException {
        write(5);
        writer.close();
        Files.createDirectory(Segment.of(directory, 7).folder());
        Files.createFile(
                Files.createDirectory(Segment.of(directory, 8).folder()).resolve("20260101F.cq4"));
        Files.createFile(directory.resolve("20260101F.cq4"));
        open();
        write(5);
        assertThat(numbers()).isEqualTo(range(0, 10));
        assertThat(Segment.list(directory)).extracting(Segment::number).containsExactly(0L, 7L, 8L, 9L);
    }

    @Test
    void aReaderIsToldOfSegmentsPrunedUnderIt() throws IOException {
        write(5000);
        List<Integer> seen = new ArrayList<>();
        new JournalReader(directory).read(0, Long.MAX_VALUE, visitor(record -> {
            if (seen.isEmpty()) {
                write(20_000);
            }
            seen.add((int) record.source().low());
        }));
        assertThat(seen).isNotEmpty().isEqualTo(range(0, seen.size()));
        assertThat(gaps).isNotEmpty().allMatch(gap -> gap.endsWith("was deleted before it was read"));
    }

    @Test
    void aReaderThatCatchesUpWithTheWriterSkipsNothing() throws IOException {
        write(10);
        try (SegmentReader reader = new SegmentReader(queueFile(0))) {
            assertThat(reader.next().ordinal()).isZero();
            write(1000);
            for (int ordinal = 1; ordinal < 1010; ordinal++) {
                assertThat(reader.next().ordinal()).isEqualTo(ordinal);
            }
            assertThat(reader.next()).isNull();
        }
    }

    @Test
    void slotsAreSelectedWithBothEndsIncluded() throws IOException {
        write(SHREDS.size());
        writer.close();
        Set<Long> slots = new TreeSet<>();
        new JournalReader(directory)
                .read(1001, 1002, visitor(record -> slots.add(record.shred().slot())));
        assertThat(slots).containsExactly(1001L, 1002L);
    }

    @Test
    void theWriterGoesOnAfterItsDirectoryIsDeleted() throws IOException {
        write(5);
        IoUtil.delete(directory.toFile(), false);
        pass(Duration.ofSeconds(2));
        pass(Duration.ofSeconds(2));
        write(5);
        assertThat(numbers()).isEqualTo(range(5, 10));
    }

    @Test
    void arrivalTimesFollowAStepOfTheWallClock() throws IOException {
        machine.epochAtZeroNs -= TimeUnit.HOURS.toNanos(1);
        pass(Duration.ofSeconds(2));
        write(1);
        assertThat(read().get(0).timeNs).isEqualTo(machine.epochNs());
    }

    @Test
    void theInterruptThatStopsTheNodeCostsNoRecord() throws IOException {
        Thread.currentThread().interrupt();
        write(5000);
        Thread.interrupted();
        assertThat(numbers()).isEqualTo(range(0, 5000));
    }

    @Test
    void aSecondWriterIsRefused() {
        assertThatThrownBy(new JournalWriter(directory, LIMITS, machine, new Metrics())::open)
                .isInstanceOf(UserException.class)
                .hasMessageContaining("another node writes this journal");
    }

    @Test
    void aNewerFormatIsRefusedAndLeftAlone() throws IOException {
        writer.close();
        Path newer = Files.createDirectory(directory.resolve("v2-0000000000"));
        assertThatThrownBy(this::open).isInstanceOf(UserException.class).hasMessageContaining("format 2");
        assertThatThrownBy(this::read).isInstanceOf(UserException.class).hasMessageContaining("format 2");
        assertThat(newer).exists();
    }

    @Test
    void theAnalyticsLibraryIsAbsentAndTurnedOff() {
        assertThatThrownBy(() -> Class.forName("net.openhft.chronicle.analytics.Analytics"))
                .isInstanceOf(ClassNotFoundException.class);
        assertThat(Boolean.getBoolean("chronicle.analytics.disable")).isTrue();
    }

    private void write(int count) {
        for (int i = 0; i < count; i++, offered++) {
            admitted.shred().wrap(new UnsafeBuffer(SHREDS.get(offered % SHREDS.size())), 0);
            admitted.mark(false, true)
                    .arrival()
                    .set(Origin.FEED, machine.nowNs + i)
                    .source()
                    .setIpv4(offered, 8000);
            writer.onShred(admitted);
        }
    }

    private void pass(Duration time) {
        machine.nowNs += time.toNanos();
        writer.upkeep();
    }

    private List<Entry> read() throws IOException {
        gaps.clear();
        List<Entry> entries = new ArrayList<>();
        new JournalReader(directory)
                .read(
                        0,
                        Long.MAX_VALUE,
                        visitor(record -> entries.add(new Entry(
                                (int) record.source().low(),
                                ByteBuffer.wrap(record.shred().toBytes()),
                                record.timeNs()))));
        return entries;
    }

    private List<Integer> numbers() throws IOException {
        return read().stream().map(Entry::number).toList();
    }

    private JournalReader.Visitor visitor(Consumer<JournalRecord> records) {
        return new JournalReader.Visitor() {
            @Override
            public void onRecord(JournalRecord record) {
                records.accept(record);
            }

            @Override
            public void onGap(String what) {
                gaps.add(what);
            }

            @Override
            public void onPause(long sinceNs) {
                pauses.add(sinceNs);
            }
        };
    }

    private Path queueFile(int segment) throws IOException {
        return Segment.list(directory).get(segment).queueFile().orElseThrow();
    }

    private long bytesOnDisk() throws IOException {
        try (Stream<Path> files = Files.walk(directory)) {
            return files.filter(Files::isRegularFile)
                    .mapToLong(file -> file.toFile().length())
                    .sum();
        }
    }

    private static List<Integer> range(int from, int to) {
        return IntStream.range(from, to).boxed().toList();
    }

    private static int indexOf(byte[] file, byte[] shred) {
        return new String(file, StandardCharsets.ISO_8859_1).indexOf(new String(shred, StandardCharsets.ISO_8859_1));
    }
}
