package dev.shredmesh.node.feature.leader;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.settings.WatchedFile;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.leader.LeaderSchedule;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LeaderFilesTest {
    private static final Pubkey A = FakeCluster.LEADERS.get(0);
    private static final Pubkey B = FakeCluster.LEADERS.get(1);

    @TempDir
    Path folder;

    @Test
    void theCacheThatTheFirstReleaseWroteOpensWhole() throws IOException {
        try (InputStream released = getClass().getResourceAsStream("leaders-v1.cache")) {
            Files.copy(released, folder.resolve(StoredView.FILE_NAME));
        }
        Pubkey first = Pubkey.parse("11AMA4mnNbsrPQeuoNN7uiZVJZtqEzQHrTfa5vnbcjk");
        Pubkey second = Pubkey.parse("Vote111111111111111111111111111111111111111");
        ClusterView view = new StoredView(folder).load();
        assertThat(LongStream.of(63, 64, 96, 128, 191, 192).mapToObj(view::leaderOf))
                .containsExactly(null, first, second, first, second, null);
        assertThat(view.stakes()).isEqualTo(Map.of(first, (1L << 53) + 1));
    }

    /** Its first line is bad too, so the error shows that nothing was parsed. */
    @Test
    @Tag("slow")
    void tenEpochsAreRefusedBeforeTheyAreParsed() throws IOException {
        Path file = folder.resolve("f");
        byte[] line = (A + "\n").getBytes(UTF_8);
        try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(file))) {
            for (int slot = 0; slot < 10 * 432_000; slot++) {
                out.write(line);
            }
        }
        assertThatThrownBy(() -> ScheduleFile.load(file)).hasMessageContaining("more than 4194304 slots");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "  1023            <A>\n  1024            <B>\n",
                "\uFEFF1024\t<B>\r\n\r\n1023\t<A>",
                "Slot,Leader\n\"1023\",\"<A>\"\n1024;<B> # ours\n1024 <B>\n",
                "{\"epoch\":1,\"leaderScheduleEntries\":[{\"slot\":1023,\"leader\":\"<A>\"},{\"slot\":1024,\"leader\":\"<B>\"}]}",
                "{\"leaderScheduleEntries\":[{\"slot\":1023,\"leader\":\"<A>\"}]}\n{\"LeaderScheduleEntries\":[{\"Slot\":\"1024\",\"Leader\":\" <B>\"},]}",
                "[{\"slot\":1023.0,\"leader\":\"<A>\"},{\"slot\":1024,\"leader\":\"<B>\"}]"
            })
    void everySpellingOfAScheduleGivesTheSameLeaders(String text) throws IOException {
        for (Charset charset : List.of(UTF_8, StandardCharsets.UTF_16, StandardCharsets.UTF_16LE)) {
            LeaderSchedule schedule = ScheduleFile.load(Files.writeString(folder.resolve("f"), fill(text), charset));
            assertThat(LongStream.rangeClosed(1022, 1025).mapToObj(schedule::leaderOf))
                    .containsExactly(null, A, B, null);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ''                              | names no leader
            1 <A>\\n2 0OIl                  | line 2: expected a base58 public key
            1 <A>\\n1 <B>                   | line 2: slot 1 already has the leader
            1 <A>\\n-2 <B>                  | line 2: '-2' is not a slot
            1 <A> <B>                       | line 1: expected the output of
            4.27E+08 <A>                    | is not a slot
            {"result":{"<A>":[0]}}          | an RPC reply does not say which slots
            [{"slot":1,"leader":"<A>"},{"sl | the JSON is cut short
            [{"slot":1}]                    | expected the field "leader"
            """)
    void aBadScheduleIsRefusedWithItsLine(String text, String message) throws IOException {
        Path file = write(text.replace("\\n", "\n"));
        assertThatThrownBy(() -> ScheduleFile.load(file))
                .isInstanceOf(UserException.class)
                .hasMessageContainingAll(file.toString(), message);
    }

    @Test
    void stakesAreSummedByNodeOverBothLists() throws IOException {
        Path file = write("""
                {"result":{"current":[{"nodePubkey":"<A>","activatedStake":9007199254740993,"epochCredits":[[1,2,3]]},
                {"nodePubkey":"<B>","activatedStake":0}],"delinquent":[{"nodePubkey":"<A>","activatedStake":2}]}}""");
        assertThat(VoteAccounts.read(file)).isEqualTo(Map.of(A, 9_007_199_254_740_995L));
    }

    @Test
    void anotherReplyIsNotTakenForAnEmptyListOfStakes() throws IOException {
        Path file = write("{\"error\":{\"code\":429}}");
        assertThatThrownBy(() -> VoteAccounts.read(file)).hasMessageContaining("expected a getVoteAccounts reply");
    }

    @Test
    void aChangedFileIsReadOnceItRestsAndABadOneChangesNothing() throws IOException {
        WatchedFile<SlotLeaders> watched = new WatchedFile<>("SOF_LEADER_SCHEDULE", write("1 <A>"), ScheduleFile::read);
        write("1 <A>\n2 <B>");
        watched.poll();
        assertThat(watched.content().leaderOf(2)).isNull();
        watched.poll();
        assertThat(watched.content().leaderOf(2)).isEqualTo(B);

        Path file = write("1 <A>\n2 x");
        watched.poll();
        watched.poll();
        assertThat(watched.trouble().current().orElseThrow()).contains("line 2", "last good content");
        Files.delete(file);
        watched.poll();
        watched.poll();
        assertThat(watched.content().leaderOf(2)).isEqualTo(B);

        write("3 <A>");
        watched.poll();
        watched.poll();
        assertThat(watched.content().extent()).containsExactly(new SlotRange(3, 3));
        assertThat(watched.trouble().current()).isEmpty();
    }

    @Test
    void theReasonForAMissingLeaderNamesWhatIsKnownAndTheWayOut() throws IOException {
        LeaderService service = new LeaderService(Settings.of(
                Map.of("SOF_LEADER_SCHEDULE", write("1023 <A>\n1024 <B>").toString())));
        assertThat(service.isConfigured()).isTrue();
        assertThat(service.whyNoLeader(7)).contains("slot 7", "1023-1024", "SOF_LEADER_SCHEDULE");
        assertThat(new LeaderService(Settings.of(Map.of())).isConfigured()).isFalse();
    }

    private Path write(String text) throws IOException {
        return Files.writeString(folder.resolve("file"), fill(text));
    }

    private static String fill(String text) {
        return text.replace("<A>", A.toString()).replace("<B>", B.toString());
    }
}
