package dev.shredmesh.wire.shred;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.fixture.Vectors;
import dev.shredmesh.wire.key.Pubkey;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ShredChecksTest {
    private static final SignedSet SET = new Shredder(TestKeys.cheapSigner(1), 7, 5000, 4998, new byte[32])
            .shred(new byte[3000], 0, false)
            .get(0);

    @ParameterizedTest(name = "{0} shred with {2} bytes at {1} set to {3}: {4}")
    @CsvSource({
        "data, 64, 1, 0x00, UNKNOWN_VARIANT",
        "data, 64, 1, 0x86, RETIRED_FORMAT",
        "data, 64, 1, 0xA5, RETIRED_FORMAT",
        "code, 64, 1, 0x46, RETIRED_FORMAT",
        "code, 64, 1, 0x5A, RETIRED_FORMAT",
        "data, 64, 1, 0x95, BAD_PROOF_SIZE",
        "code, 64, 1, 0x77, BAD_PROOF_SIZE",
        "data, 64, 1, 0x66, TRUNCATED",
        "data, 72, 1, 0x80, SLOT_TOO_NEW",
        "data, 73, 4, 32768, BAD_INDEX",
        "code, 73, 4, -1, BAD_INDEX",
        "data, 73, 4, 32, BAD_FEC_SET",
        "data, 79, 4, 1, BAD_FEC_SET",
        "code, 79, 4, 32, BAD_FEC_SET",
        "code, 83, 2, 31, BAD_FEC_SET",
        "code, 85, 2, 33, BAD_FEC_SET",
        "code, 87, 2, 2, BAD_FEC_SET",
        "data, 83, 2, 5001, BAD_PARENT",
        "data, 83, 2, 0, BAD_PARENT",
        "data, 85, 1, 0x80, BAD_FLAGS",
        "data, 85, 1, 0x40, BAD_FLAGS",
        "data, 85, 1, 0xC0, BAD_FLAGS",
        "data, 86, 2, 87, BAD_SIZE",
        "data, 86, 2, 1052, BAD_SIZE",
        "data, 64, 1, 0xB6, BAD_SIZE",
        "data, 86, 2, 88,",
        "data, 86, 2, 1051,",
        "data, 85, 1, 0x3F,",
    })
    void eachFieldIsChecked(String kind, int offset, int width, int value, DropReason expected) {
        byte[] shred = (kind.equals("data") ? SET.data() : SET.code()).get(1).clone();
        for (int i = 0; i < width; i++) {
            shred[offset + i] = (byte) (value >> (8 * i));
        }
        assertThat(ShredChecks.checkFormat(ShredView.of(shred), shred.length)).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource({"0, TRUNCATED", "64, TRUNCATED", "1202, TRUNCATED", "1203,", "1232,", "1233, OVERSIZED"})
    void aDatagramHoldsTheWholeShredAndFitsThePacketLimit(int length, DropReason expected) {
        assertThat(ShredChecks.checkFormat(ShredView.of(Arrays.copyOf(SET.data().get(0), length)), length))
                .isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource({
        "data, 7, 32768, -1,",
        "data, 0, 32768, -1,",
        "data, 8, 32768, -1, WRONG_VERSION",
        "code, 7, 1, -1, BAD_INDEX",
        "data, 7, 32768, 4998,",
        "data, 7, 32768, 4999, SLOT_TOO_OLD",
        "code, 7, 32768, 4999,",
        "code, 7, 32768, 5000, SLOT_TOO_OLD",
    })
    void versionIndexAndSlotFitTheCluster(String kind, int version, int indexLimit, long root, DropReason expected) {
        ShredView shred = ShredView.of((kind.equals("data") ? SET.data() : SET.code()).get(1));
        assertThat(ShredChecks.checkCluster(shred, version, indexLimit, root)).isEqualTo(expected);
    }

    @Test
    void aSlotMayBeHalfAnEpochAhead() {
        ShredView shred = ShredView.of(new Shredder(TestKeys.cheapSigner(1), 7, 216_010, 216_009, new byte[32])
                .shred(new byte[1], 0, false)
                .get(0)
                .data()
                .get(0));
        assertThat(ShredChecks.checkCluster(shred, 7, 32, 10)).isNull();
        assertThat(ShredChecks.checkCluster(shred, 7, 32, 9)).isEqualTo(DropReason.SLOT_TOO_NEW);
    }

    @Test
    void theIndexLimitFollowsTheSlotTime() {
        assertThat(IntStream.of(400, 350, 300, 250, 200).map(ShredChecks::indexLimit))
                .containsExactly(32_768, 28_672, 24_576, 20_480, 16_384);
    }

    @Test
    void theLeaderIsKnownAndIsAnotherNode() {
        Pubkey self = TestKeys.cheapSigner(1).pubkey();
        assertThat(ShredChecks.checkLeader(null, self)).isEqualTo(DropReason.UNKNOWN_LEADER);
        assertThat(ShredChecks.checkLeader(self, self)).isEqualTo(DropReason.OWN_SLOT);
        assertThat(ShredChecks.checkLeader(TestKeys.cheapSigner(2).pubkey(), self))
                .isNull();
    }

    @Test
    void realUnchainedShredsAreRefusedAsRetired() {
        assertThat(Vectors.shreds("retired-unchained").stream()
                        .map(bytes -> ShredChecks.checkFormat(ShredView.of(bytes), bytes.length)))
                .hasSize(11)
                .containsOnly(DropReason.RETIRED_FORMAT);
    }
}
