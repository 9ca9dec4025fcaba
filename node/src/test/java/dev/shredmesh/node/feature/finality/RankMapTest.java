package dev.shredmesh.node.feature.finality;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.shredmesh.forkgraph.certificate.BlsKey;
import dev.shredmesh.forkgraph.certificate.SyntheticVoters;
import dev.shredmesh.forkgraph.certificate.Voter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RankMapTest {
    /** The first stake is not exact as a double. */
    private static final List<Voter> VOTERS = new SyntheticVoters(1, 1, (1L << 53) + 1, 20).voters();

    private static final String RESULT = Blocks.rankMap(7, VOTERS);

    @TempDir
    Path directory;

    @Test
    void theReplyMayComeWithOrWithoutItsEnvelopeAndWithItsNumbersQuoted() throws IOException {
        for (String text : List.of(
                RESULT,
                "{\"jsonrpc\":\"2.0\",\"result\":" + RESULT + ",\"id\":1}",
                "[" + RESULT + "]",
                RESULT.replaceAll(":(\\d+)", ":\"$1\""))) {
            assertThat(RankMap.read(write(text))).containsExactly(new RankMap(7, VOTERS));
        }
    }

    @Test
    void aFileMayHoldTheRepliesOfSeveralEpochs() throws IOException {
        assertThat(RankSources.readFile(write(RESULT + "\n" + Blocks.rankMap(8, VOTERS))))
                .containsOnlyKeys(7L, 8L);
    }

    @Test
    void aTableThatIsNotWholeAndSoundIsRefusedWithItsCause() {
        String key = VOTERS.get(1).key().toString();
        Map.of(
                        "",
                        "expected a getVatActiveSetRankMap reply",
                        "{\"result\":{\"value\":null}}",
                        "expected a getVatActiveSetRankMap reply",
                        "{\"error\":{\"code\":-32601}}",
                        "expected a getVatActiveSetRankMap reply",
                        RESULT.substring(0, 200),
                        "line 1",
                        RESULT + RESULT,
                        "each for another epoch",
                        RESULT.replace("\"rank\":1", "\"rank\":0"),
                        "rank 0 is listed twice",
                        RESULT.replace("\"rank\":1", "\"rank\":2"),
                        "every rank",
                        RESULT.replace("\"stake\":20", "\"stake\":21"),
                        "totalStake",
                        RESULT.replace(key, "abc"),
                        "48 bytes",
                        RESULT.replace(key, new BlsKey(new byte[BlsKey.LENGTH]).toString()),
                        "the key of rank 1")
                .forEach((text, cause) -> assertThatIOException()
                        .isThrownBy(() -> RankSources.readFile(write(text)))
                        .withMessageContaining(cause));
    }

    private Path write(String text) throws IOException {
        return Files.writeString(directory.resolve("ranks.json"), text);
    }
}
