package dev.shredmesh.repair.codec;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.repair.fixture.Chain;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.fixture.Vectors;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.shred.SignedSet;
import java.nio.ByteOrder;
import java.util.HexFormat;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RequestTest {
    private final Verifier verifier = Ed25519.fastest().newVerifier();

    @ParameterizedTest
    @CsvSource({
        "window_index, WINDOW_INDEX, 1746226967306, 331475220, 1178, 961867782, EKxYfdfsxAR6BSpYKW3LD63UMn9ZWYUNRJ7GUonWSdrK",
        "highest_window_index, HIGHEST_WINDOW_INDEX, 1746226967323, 331475219, 567, 1420975376, FT9QgTVo375TgDAQusTgpsfXqTosCJLfrBpoVdcbnhtS"
    })
    void aRealClientsRequestIsReadAndVerifies(
            String file, RequestKind kind, long epochMs, long slot, int index, int nonce, String recipient) {
        byte[] bytes = Vectors.bytes("repair/" + file + ".bin");
        UnsafeBuffer request = new UnsafeBuffer(bytes);

        assertThat(RequestKind.ofTag(Request.tag(request, 0))).isEqualTo(kind);
        assertThat(bytes).hasSize(kind.length());
        assertThat(Request.query(kind, request, 0)).isEqualTo(new Query(kind, slot, index));
        assertThat(Request.epochMs(request, 0)).isEqualTo(epochMs);
        assertThat(Request.nonce(request, 0)).isEqualTo(nonce);
        assertThat(Request.isFor(Pubkey.parse(recipient), request, 0)).isTrue();
        assertThat(Request.isSigned(verifier, bytes)).isTrue();
    }

    /** The signature covers every other byte, and Ed25519 is deterministic. */
    @Test
    void requestsBearTheSignaturesThatAnIndependentImplementationGives() {
        assertThat(signature(Query.shred(1000, 5)))
                .isEqualTo("00e72b6e07ce5433ae4a2c9723c9e8a5518047bec4e4e707a5086557703cc6b0"
                        + "8892c95b83052d9499a901b32770e2c9fee26df0aff69aaac61471be78da0d08");
        assertThat(signature(Query.orphan(1000)))
                .isEqualTo("bcd4b99a7d6a42d331aa99f113b1bd75ec5a47224ceb030a9a94b7cc52c0a5e0"
                        + "d15cd3a5f55f3843e5863246037da7504d1598875e061c8ea2936d9f67a18a04");
    }

    @Test
    void everyByteIsUnderTheSignature() {
        byte[] request = encode(Query.highest(7, 9));
        for (int i = 0; i < request.length; i++) {
            byte[] changed = request.clone();
            changed[i] ^= 1;
            assertThat(Request.isSigned(verifier, changed)).as("byte %d", i).isFalse();
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {1L << 32, (1L << 32) + 5, -1, Long.MIN_VALUE})
    void aHugeIndexNeverWrapsToARealOne(long index) {
        UnsafeBuffer request = new UnsafeBuffer(encode(Query.shred(1, 0)));
        request.putLong(152, index, ByteOrder.LITTLE_ENDIAN);

        assertThat(Request.query(RequestKind.WINDOW_INDEX, request, 0).index()).isEqualTo(ShredView.INDEX_LIMIT);
    }

    @Test
    void aQueryIsAnsweredOnlyByADataShredThatFits() {
        SignedSet set = Chain.block(50, 49, 1).get(0);
        ShredView fifth = ShredView.of(set.data().get(5));
        ShredView last = ShredView.of(set.data().get(31));

        assertThat(List.of(Query.shred(50, 5), Query.highest(50, 5), Query.orphan(50), Query.orphan(51)))
                .allMatch(query -> query.isAnsweredBy(fifth));
        assertThat(List.of(
                        Query.shred(50, 4),
                        Query.shred(51, 5),
                        Query.highest(50, 6),
                        Query.highest(49, 0),
                        Query.orphan(49)))
                .noneMatch(query -> query.isAnsweredBy(fifth));
        assertThat(Query.highest(50, 64).isAnsweredBy(last)).isTrue();
        assertThat(Query.shred(50, 5).isAnsweredBy(ShredView.of(set.code().get(5))))
                .isFalse();
    }

    private static String signature(Query query) {
        return HexFormat.of().formatHex(encode(query), 4, 68);
    }

    private static byte[] encode(Query query) {
        return Request.encode(
                query, TestKeys.identity(1), TestKeys.identity(2).pubkey(), 1_700_000_000_000L, 0x01020304);
    }
}
