package dev.shredmesh.forkgraph.certificate;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.key.Base58;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RecordedCertificatesTest {
    private final RankTable table = RankTable.rank(lines("voter").stream()
            .map(words ->
                    new Voter(Pubkey.parse(words[1]), new BlsKey(Base58.decode(words[2])), Long.parseLong(words[3])))
            .toList());

    RecordedCertificatesTest() throws IOException {}

    @ParameterizedTest
    @ValueSource(strings = {"fast", "slow"})
    void agavesCertificatesHoldUnderTheirOwnShredVersionAlone(String form) throws IOException {
        assertThat(lines(form)).hasSize(2).allSatisfy(words -> {
            assertThat(read(words, 0).isFast()).isEqualTo(form.equals("fast"));
            assertThat(read(words, 0).holdsAgainst(table)).isTrue();
            assertThat(read(words, 1).holdsAgainst(table)).isFalse();
        });
    }

    /** One rank has not signed, so it matters which. */
    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3})
    void tiedStakesInAnotherOrderFail(int shift) throws IOException {
        List<Voter> rotated = new ArrayList<>(table.voters());
        Collections.rotate(rotated, shift);

        assertThat(read(lines("slow").get(1), 0).holdsAgainst(RankTable.of(rotated)))
                .isFalse();
    }

    private static Certificate read(String[] words, int versionError) {
        byte[] footer = Base64.getDecoder().decode(words[2]);
        return Certificate.ofFooter(
                new UnsafeBuffer(footer), 0, footer.length, Integer.parseInt(words[1]) + versionError);
    }

    private static List<String[]> lines(String kind) throws IOException {
        try (InputStream in = RecordedCertificatesTest.class.getResourceAsStream("agave.txt")) {
            return new String(in.readAllBytes(), US_ASCII)
                    .lines()
                    .filter(line -> line.startsWith(kind))
                    .map(line -> line.split(" "))
                    .toList();
        }
    }
}
