package dev.shredmesh.wire.key;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import java.util.Arrays;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

class Base58Test {
    @Test
    void knownValuesAreSpelledAsSolanaDoes() {
        assertThat(Base58.encode(new byte[32])).isEqualTo("1".repeat(32));
        assertThat(Base58.encode("Hello World!".getBytes(US_ASCII))).isEqualTo("2NEpo7TZRRrLZSi2U");
    }

    @Property(tries = 200)
    void anyBytesComeBack(@ForAll @IntRange(max = 3) int zeros, @ForAll @Size(max = 64) byte[] rest) {
        byte[] bytes = ByteBuffer.allocate(zeros + rest.length).put(zeros, rest).array();
        assertThat(Base58.decode(Base58.encode(bytes))).isEqualTo(bytes);
    }

    @Property(tries = 500)
    void anArrayIsFilledOnlyByTextOfItsLength(
            @ForAll @IntRange(max = 33) int zeros,
            @ForAll @IntRange(min = 30, max = 34) int length,
            @ForAll @Size(34) byte[] noise) {
        byte[] bytes = Arrays.copyOf(noise, length);
        Arrays.fill(bytes, 0, Math.min(zeros, length), (byte) 0);
        byte[] key = Arrays.copyOf(noise, 32);

        assertThat(Base58.decode(Base58.encode(bytes), key)).isEqualTo(length == 32);
        assertThat(Arrays.equals(key, bytes)).isEqualTo(length == 32);
    }

    @Test
    void aKeyHasOnlyTheAlphabetsLettersAnd32Bytes() {
        assertThatThrownBy(() -> Pubkey.parse("0".repeat(32))).hasMessageContaining("not a base58 character");
        assertThatThrownBy(() -> Pubkey.parse("1".repeat(31))).hasMessageContaining("32 bytes");
    }
}
