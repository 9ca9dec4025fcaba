package dev.shredmesh.wire.entry;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.fixture.Vectors;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class EntryCursorTest {
    private static final SyntheticBlock BLOCK = SyntheticChain.of(1, 1).next();
    private static final byte[] BATCH = BLOCK.entryBatches().get(0);
    private static final String KEYS = "11".repeat(32) + "22".repeat(32);
    private static final String SIGNATURE = "55".repeat(64);
    private static final String HASH = "33".repeat(32);
    private static final String LARGE_LEGACY =
            "01" + SIGNATURE + "010001 02" + KEYS + HASH + "01 01 00 a09c01" + "00".repeat(20_000);
    private static final byte[] LARGE_BATCH = parse("0100000000000000 0100000000000000" + HASH + "0300000000000000"
            + largeV1(1, 96, 3) + LARGE_LEGACY + largeV1(13, 255, 65));

    @Test
    void oneBatchMayHoldAllThreeFormats() {
        List<byte[]> signatures = new ArrayList<>();
        Set<TransactionFormat> formats = new HashSet<>();
        for (EntryCursor entries = cursor(BATCH); entries.nextTransaction(); ) {
            assertThat(entries.transactionIndex()).isEqualTo(signatures.size());
            signatures.add(entries.transaction().signature());
            formats.add(entries.transaction().format());
        }

        assertThat(signatures).containsExactlyElementsOf(BLOCK.signatures());
        assertThat(formats).containsExactlyInAnyOrder(TransactionFormat.values());
    }

    @Test
    void realTransactionsAreSignedOverTheMessageThatTheViewShows() {
        ByteArrayOutputStream payload = new ByteArrayOutputStream();
        Vectors.shreds("slot-410010000").stream()
                .map(ShredView::of)
                .filter(ShredView::isData)
                .sorted(Comparator.comparingInt(ShredView::index))
                .forEach(shred -> payload.write(shred.toBytes(), shred.payloadOffset(), shred.payloadLength()));
        byte[] batch = payload.toByteArray();
        Verifier verifier = Ed25519.fastest().newVerifier();
        int verified = 0;
        for (EntryCursor entries = cursor(batch); entries.nextTransaction(); ) {
            TransactionView view = entries.transaction();
            verified += verifier.verify(
                            view.key(0),
                            batch,
                            view.messageOffset(),
                            view.messageLength(),
                            batch,
                            view.signatureOffset(0))
                    ? 1
                    : 0;
        }

        assertThat(verified).isEqualTo(74);
    }

    @Test
    void aRealBatchOfManySetsIsWalkedToItsEnd() {
        EntryCursor entries = cursor(Vectors.bytes("shreds/test-slot0.payload"));

        assertThat(entries.countTransactions()).isEqualTo(1280);
        assertThat(entries.entryCount()).isEqualTo(64);
    }

    @Test
    void aV0TransactionShowsItsInstructionsAndLookups() {
        TransactionView view = view(
                "01" + SIGNATURE + "80 010001 02" + KEYS + HASH + "01 01 020002 03aabbcc 01" + HASH + "0107 020809");

        assertThat(view.format()).isEqualTo(TransactionFormat.V0);
        assertThat(List.of(view.messageOffset(), view.messageLength())).containsExactly(65, view.length() - 65);
        assertThat(List.of(view.requiredSignatures(), view.readonlySigned(), view.readonlyUnsigned()))
                .containsExactly(1, 0, 1);
        assertThat(view.hasKey(view.key(1))).isTrue();
        assertThat(view.hasKey(Pubkey.read(view.buffer(), view.blockhashOffset())))
                .isFalse();
        assertThat(instructionsOf(view)).containsExactly("1 [0, 2] aabbcc");
        LookupCursor lookups = view.lookups();
        assertThat(lookups.next()).isTrue();
        assertThat(List.of(
                        lookups.writableCount(),
                        lookups.writableIndex(0),
                        lookups.readonlyCount(),
                        lookups.readonlyIndex(1)))
                .containsExactly(1, 7, 2, 9);
        assertThat(view.buffer().getByte(lookups.tableOffset())).isEqualTo((byte) 0x33);
        assertThat(lookups.next()).isFalse();
    }

    @Test
    void aV1TransactionHasItsHeadersFirstAndItsSignaturesLast() {
        TransactionView view = view(v1("04000000", "400d0300"));

        assertThat(view.signature()).containsOnly(0x55);
        assertThat(List.of(view.messageOffset(), view.messageLength())).containsExactly(0, view.length() - 64);
        assertThat(view.configMask()).isEqualTo(4);
        assertThat(view.buffer().getInt(view.configOffset(), LITTLE_ENDIAN)).isEqualTo(200_000);
        assertThat(instructionsOf(view)).containsExactly("1 [0] aabb", "1 [] cc");
    }

    @Test
    void whatBreaksAFormatIsRefused() {
        String legacy = "01" + SIGNATURE + "010001 %s" + KEYS + HASH + "01 01 00 %s";
        assertThat(view(legacy.formatted("02", "00"))).isNotNull();
        assertThat(view(legacy.formatted("8200", "00")))
                .as("a count that is not minimal")
                .isNull();
        assertThat(view(legacy.formatted("02", "ffff04")))
                .as("a count above 65,535")
                .isNull();
        assertThat(view("00 000000 00" + HASH + "00")).as("no signature").isNull();
        assertThat(view("01" + SIGNATURE + "82 010001 02" + KEYS + HASH + "0000"))
                .as("a new message version")
                .isNull();
        assertThat(view("82" + SIGNATURE.repeat(130) + "010001 02" + KEYS + HASH + "00"))
                .as("a new transaction version")
                .isNull();
        assertThat(view(v1("01000000", "00000000"))).as("half a priority fee").isNull();
    }

    @Test
    void theRuntimesLimitsAreNotEnforced() {
        for (int keys : new int[] {65, 96, 255}) {
            TransactionView view = view(largeV1(13, keys, 65));
            assertThat(List.of(
                            view.signatureCount(),
                            view.keyCount(),
                            instructionsOf(view).size()))
                    .containsExactly(13, keys, 65);
            assertThat(view.signature()).containsOnly(0x55);
        }
        assertThat(instructionsOf(view(LARGE_LEGACY))).containsExactly("1 [] " + "00".repeat(20_000));
        assertThat(instructionsOf(view(v1("24000000", "400d0300 01020304"))))
                .as("a config bit that is not known yet")
                .containsExactly("1 [0] aabb", "1 [] cc");
    }

    @Property(tries = 100)
    void aBatchInPiecesGivesWhatTheWholeGivesAsSoonAsItCan(@ForAll long seed) {
        Random random = new Random(seed);
        byte[] batch = random.nextBoolean() ? BATCH.clone() : LARGE_BATCH.clone();
        random.ints(random.nextInt(2) * 20L, 0, batch.length).forEach(at -> batch[at] = (byte) random.nextInt());
        EntryCursor whole = cursor(batch);
        EntryStream stream = new EntryStream();
        int longest = 1 << random.nextInt(11);

        for (int at = 0, length; at < batch.length; at += length) {
            length = Math.min(1 + random.nextInt(longest), batch.length - at);
            stream.append(new UnsafeBuffer(batch), at, length);
            while (stream.nextTransaction() && whole.nextTransaction()) {
                TransactionView expected = whole.transaction();
                assertThat(expected.offset() + expected.length()).isBetween(at + 1, at + length);
                assertThat(Arrays.equals(recordOf(stream.transaction()), recordOf(expected)))
                        .isTrue();
                assertThat(stream.entryIndex()).isEqualTo(whole.entryIndex());
            }
        }

        assertThat(stream.isFinished() ? stream.transactionCount() : -1).isEqualTo(whole.countTransactions());
    }

    @Test
    void aRecordShowsTheSameTransactionElsewhere() {
        TransactionView copy = new TransactionView();
        for (EntryCursor entries = cursor(BATCH); entries.nextTransaction(); ) {
            TransactionView view = entries.transaction();
            copy.wrapRecord(new UnsafeBuffer(recordOf(view)), 0);

            assertThat(recordOf(copy)).isEqualTo(recordOf(view));
            assertThat(copy.signature()).isEqualTo(view.signature());
            assertThat(instructionsOf(copy)).isEqualTo(instructionsOf(view));
        }
    }

    @Test
    void trailingBytesAreIgnored() {
        byte[] longer = Arrays.copyOf(BATCH, BATCH.length + 7335);
        Arrays.fill(longer, BATCH.length, longer.length, (byte) 0xFF);

        assertThat(cursor(longer).countTransactions())
                .isEqualTo(BLOCK.signatures().size());
    }

    @Property(tries = 300)
    void aCutBatchDoesNotParse(@ForAll long seed) {
        assertThat(cursor(Arrays.copyOf(BATCH, new Random(seed).nextInt(BATCH.length)))
                        .countTransactions())
                .isEqualTo(-1);
    }

    @Property(tries = 300)
    void whateverParsesOfADamagedBatchLiesInsideIt(@ForAll long seed) {
        Random random = new Random(seed);
        byte[] damaged = BATCH.clone();
        random.ints(100, 0, damaged.length).forEach(at -> damaged[at] = (byte) random.nextInt());

        for (EntryCursor entries = cursor(damaged); entries.nextTransaction(); ) {
            assertThat(instructionsOf(entries.transaction()))
                    .hasSize(entries.transaction().instructionCount());
        }
    }

    private static String v1(String mask, String config) {
        return "81 010001" + mask + HASH + "02 02" + KEYS + config + "01010200 01000100 00aabb cc" + SIGNATURE;
    }

    private static String largeV1(int signatures, int keys, int instructions) {
        return "81 %02x0001 00000000".formatted(signatures)
                + HASH
                + "%02x%02x".formatted(instructions, keys)
                + "11".repeat(32 * keys)
                + "01010100".repeat(instructions)
                + "00aa".repeat(instructions)
                + SIGNATURE.repeat(signatures);
    }

    private static byte[] recordOf(TransactionView view) {
        byte[] record = new byte[view.recordLength()];
        view.writeRecord(new UnsafeBuffer(record), 0);
        return record;
    }

    private static byte[] parse(String hex) {
        return HexFormat.of().parseHex(hex.replace(" ", ""));
    }

    private static EntryCursor cursor(byte[] batch) {
        return new EntryCursor().wrap(new UnsafeBuffer(batch), 0, batch.length);
    }

    private static TransactionView view(String hex) {
        byte[] bytes = parse(hex);
        TransactionView view = new TransactionView();
        if (!view.wrap(new UnsafeBuffer(bytes), 0, bytes.length)) {
            return null;
        }
        assertThat(view.toBytes()).isEqualTo(bytes);
        return view;
    }

    private static List<String> instructionsOf(TransactionView view) {
        List<String> lines = new ArrayList<>();
        InstructionCursor at = view.instructions();
        while (at.next()) {
            lines.add(at.programIndex() + " "
                    + IntStream.range(0, at.accountCount())
                            .map(at::accountIndex)
                            .boxed()
                            .toList() + " "
                    + HexFormat.of()
                            .formatHex(view.buffer().byteArray(), at.dataOffset(), at.dataOffset() + at.dataLength()));
        }
        return lines;
    }
}
