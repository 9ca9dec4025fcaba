package dev.shredmesh.wire.shred;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.capture.CaptureReader;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.fixture.Vectors;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Sha256;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.key.Verifier;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class ShredderTest {
    private static final HexFormat HEX = HexFormat.of();

    @Test
    void aKnownSetHasItsKnownRootSignatureAndBytes() {
        byte[] payload = new byte[2000];
        for (int i = 0; i < payload.length; i++) {
            payload[i] = (byte) i;
        }
        SignedSet set = new Shredder(TestKeys.identity(1), 1, 1000, 999, new byte[32])
                .shred(payload, 0, false)
                .get(0);

        MessageDigest all = Sha256.newDigest();
        set.shreds().forEach(all::update);
        assertThat(HEX.formatHex(set.root()))
                .isEqualTo("9cca8174c1a853bc28d2becb916c6a1d8018820f16f5a51cb51db8c14ce2ec21");
        assertThat(HEX.formatHex(all.digest()))
                .isEqualTo("90a5bef50f6a53248a23b7c49b0e5a80b4653266a09e38a1cc2475c76ab9dccc");
    }

    /** The leader's secret is not among the vectors, so each captured signature stands in, for the root that it verifies. */
    @Test
    void anotherImplementationsSlotIsReproducedByteForByte() throws IOException {
        List<byte[]> captured = new ArrayList<>();
        try (CaptureReader reader = CaptureReader.open(Vectors.path("shreds/test-slot0.pcap"))) {
            while (reader.next()) {
                captured.add(
                        new ShredView().wrap(reader.buffer(), reader.offset()).toBytes());
            }
        }
        Pubkey leader = Vectors.leader("test-slot0");
        Verifier verifier = Ed25519.fastest().newVerifier();
        Signer replaying = new Signer() {
            @Override
            public Pubkey pubkey() {
                return leader;
            }

            @Override
            public byte[] sign(byte[] root, int offset, int length) {
                return captured.stream()
                        .filter(shred -> ShredView.of(shred).leaf() == 0)
                        .map(shred -> Arrays.copyOf(shred, SIGNATURE_LENGTH))
                        .filter(signature -> verifier.verify(leader, root, signature))
                        .findAny()
                        .orElseThrow(() -> new AssertionError("the leader never signed " + HEX.formatHex(root)));
            }
        };
        ShredView first = captured.stream()
                .map(ShredView::of)
                .filter(shred -> shred.isData() && shred.index() == 0)
                .findAny()
                .orElseThrow();
        byte[] chainedRoot = new byte[32];
        first.buffer().getBytes(first.chainedRootOffset(), chainedRoot);

        List<SignedSet> sets = new Shredder(replaying, 6051, 0, 0, chainedRoot)
                .shred(Vectors.bytes("shreds/test-slot0.payload"), first.referenceTick(), true);

        assertThat(sets.stream().flatMap(set -> set.shreds().stream()).map(HEX::formatHex))
                .hasSize(512)
                .containsExactlyInAnyOrderElementsOf(
                        captured.stream().map(HEX::formatHex).toList());
    }

    @Property(tries = 30)
    void anyBatchComesBackWholeFromWellFormedShreds(
            @ForAll @IntRange(max = 100_000) int length, @ForAll boolean isLast) {
        byte[] batch = new byte[length];
        new Random(length).nextBytes(batch);
        List<SignedSet> sets = new Shredder(TestKeys.cheapSigner(1), 1, 9, 7, new byte[32]).shred(batch, 5, isLast);

        ByteArrayOutputStream joined = new ByteArrayOutputStream();
        List<byte[]> data = sets.stream().flatMap(set -> set.data().stream()).toList();
        data.forEach(bytes -> joined.write(
                bytes, ShredView.DATA_HEADER_LENGTH, ShredView.of(bytes).payloadLength()));
        assertThat(joined.toByteArray()).isEqualTo(batch);
        assertThat(data.stream().map(ShredView::of).filter(ShredView::isDataComplete))
                .singleElement()
                .satisfies(last -> {
                    assertThat(last.index()).isEqualTo(data.size() - 1);
                    assertThat(last.isLastInSlot()).isEqualTo(isLast);
                });
        assertThat(sets.stream().flatMap(set -> set.shreds().stream()))
                .allSatisfy(bytes -> assertThat(ShredChecks.checkFormat(ShredView.of(bytes), bytes.length))
                        .isNull());
    }
}
