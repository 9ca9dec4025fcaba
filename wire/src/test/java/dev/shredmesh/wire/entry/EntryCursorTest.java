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
        assertThat(view(legacy.formatted("02", "b009" + "00".repeat(1200))))
                .as("over 1,232 bytes")
                .isNull();
        assertThat(view("00 000000 00" + HASH + "00")).as("no signature").isNull();
        assertThat(view("01" + SIGNATURE + "82 010001 02" + KEYS + HASH + "0000"))
                .as("a new message version")
                .isNull();
        assertThat(view(v1("20000000", "00000000"))).as("an unknown config bit").isNull();
        assertThat(view(v1("01000000", "00000000"))).as("half a priority fee").isNull();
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

    private static EntryCursor cursor(byte[] batch) {
        return new EntryCursor().wrap(new UnsafeBuffer(batch), 0, batch.length);
    }

    private static TransactionView view(String hex) {
        byte[] bytes = HexFormat.of().parseHex(hex.replace(" ", ""));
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
