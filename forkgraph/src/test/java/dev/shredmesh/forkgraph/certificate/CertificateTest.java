package dev.shredmesh.forkgraph.certificate;

import static dev.shredmesh.forkgraph.certificate.SyntheticVoters.first;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.entry.Marker;
import dev.shredmesh.wire.fixture.DevnetBlock;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.synthetic.Markers;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import supranational.blst.P1;

class CertificateTest {
    private static final int VERSION = 7;
    private static final BlockRef BLOCK = new BlockRef(100, new BlockId(1, 2, 3, 4));
    /** Together as much as mainnet's, which overflows when it is multiplied by a percentage. */
    private static final long STAKE = 43_000_000_000_000_000L;

    private static final SyntheticVoters TEN = new SyntheticVoters(
            1, VERSION, LongStream.generate(() -> STAKE).limit(10).toArray());
    private static final RankTable TABLE = RankTable.of(TEN.voters());
    /** Of a fast footer of ten ranks: before the two bytes of bits, the second aggregate's flag and the rewards'. */
    private static final int BITMAP_FROM_END = 8;

    @Test
    void theFastFormNeedsEightyPercentToTheLamport() {
        SyntheticVoters shortByOne = new SyntheticVoters(1, VERSION, 8 * STAKE, 2 * STAKE + 1);

        assertThat(holds(TEN.fastFooter(BLOCK, first(10)))).isTrue();
        assertThat(holds(TEN.fastFooter(BLOCK, first(8)))).isTrue();
        assertThat(holds(TEN.fastFooter(BLOCK, first(7)))).isFalse();
        assertThat(read(shortByOne.fastFooter(BLOCK, first(1))).holdsAgainst(RankTable.of(shortByOne.voters())))
                .isFalse();
    }

    @Test
    void theSlowFormNeedsSixtyPercentOfBothVotes() {
        assertThat(holds(TEN.slowFooter(BLOCK, first(6), first(6)))).isTrue();
        assertThat(holds(TEN.slowFooter(BLOCK, first(5), first(10)))).isFalse();
        assertThat(holds(TEN.slowFooter(BLOCK, first(10), first(5)))).isFalse();
    }

    @Test
    void aFewLargeStakesAreAQuorum() {
        SyntheticVoters skewed = new SyntheticVoters(2, VERSION, 90, 4, 3, 2, 1);

        assertThat(read(skewed.fastFooter(BLOCK, first(1))).holdsAgainst(RankTable.of(skewed.voters())))
                .isTrue();
    }

    @Test
    void votesCountOnlyForTheirOwnBlockAndCluster() {
        for (byte[] footer : List.of(TEN.fastFooter(BLOCK, first(9)), TEN.slowFooter(BLOCK, first(9), first(9)))) {
            int slotAt = Markers.footer(null).length - 2;
            assertThat(holds(with(footer, slotAt, 101))).isFalse();
            assertThat(holds(with(footer, slotAt + Long.BYTES, 9))).isFalse();
            assertThat(Certificate.ofFooter(new UnsafeBuffer(footer), 0, footer.length, VERSION + 1)
                            .holdsAgainst(TABLE))
                    .isFalse();
        }
    }

    @Test
    void theBitmapNamesTheSignersAndNothingElse() {
        byte[] footer = TEN.fastFooter(BLOCK, first(8));
        int bitmap = footer.length - BITMAP_FROM_END;

        assertThat(holds(with(footer, bitmap + 1, 9)))
                .as("fewer bits than ranks")
                .isTrue();
        assertThat(holds(with(footer, bitmap + 4, 0xFC))).as("spare bits").isTrue();
        assertThat(holds(with(footer, bitmap + 4, 1)))
                .as("a rank that did not sign")
                .isFalse();
        assertThat(holds(with(footer, bitmap, 1))).as("two sets of signers").isFalse();
        assertThat(holds(with(footer, bitmap + 1, 11)))
                .as("more bits than ranks")
                .isFalse();
        assertThat(holds(with(footer, bitmap + 1, 8))).as("a byte too many").isFalse();
    }

    @Test
    void theIdentityIsNoSignatureEvenOfKeysThatCancel() {
        P1 key = P1.generator().mult(BigInteger.TEN);
        RankTable cancelling = RankTable.of(List.of(
                voter(1, new BlsKey(key.compress()), 1),
                voter(2, new BlsKey(key.dup().neg().compress()), 1)));
        byte[] footer = new SyntheticVoters(1, VERSION, 1, 1).fastFooter(BLOCK, new BitSet());

        assertThat(read(footer).holdsAgainst(cancelling)).isFalse();
        assertThat(read(with(footer, footer.length - 4, 3)).holdsAgainst(cancelling))
                .isFalse();
    }

    @Test
    void aFooterIsReadAsItsMarkerIs() {
        byte[] real = DevnetBlock.footer();
        Marker.FinalityClaim claim = ((Marker.Footer) Marker.read(new UnsafeBuffer(real), 0, real.length)).finality();
        byte[] slow = TEN.slowFooter(BLOCK, first(6), first(6));

        assertThat(read(real)).returns(claim.block(), Certificate::block).returns(claim.isFast(), Certificate::isFast);
        assertThat(read(Markers.footer(null))).isNull();
        assertThat(IntStream.range(0, slow.length - 2)).allMatch(length -> read(Arrays.copyOf(slow, length)) == null);
    }

    @Test
    void aTableRefusesWhatIsNoKeyOrNoStake() {
        byte[] identity = new byte[BlsKey.LENGTH];
        identity[0] = (byte) 0xC0;
        byte[] outsideTheSubgroup = new byte[BlsKey.LENGTH];
        outsideTheSubgroup[0] = (byte) 0x80;
        outsideTheSubgroup[BlsKey.LENGTH - 1] = 4;

        for (byte[] key : List.of(new byte[BlsKey.LENGTH], identity, outsideTheSubgroup)) {
            assertThatIllegalArgumentException().isThrownBy(() -> RankTable.of(List.of(voter(1, new BlsKey(key), 1))));
        }
        assertThatIllegalArgumentException()
                .isThrownBy(() -> RankTable.of(List.of(voter(1, key(0), Long.MAX_VALUE), voter(2, key(1), 1))));
    }

    @Test
    void accountsAreRankedByStakeThenKeyWithoutThoseThatShareAKeyOrANode() {
        List<Voter> tied = new ArrayList<>(List.of(voter(1, key(0), 5), voter(2, key(1), 5), voter(3, key(2), 5)));
        tied.sort((a, b) -> Arrays.compareUnsigned(a.key().toBytes(), b.key().toBytes()));
        Voter largest = voter(4, key(3), 9);

        RankTable table = RankTable.rank(List.of(
                tied.get(2),
                voter(5, key(4), 20),
                voter(6, key(4), 1),
                tied.get(0),
                voter(7, key(5), 30),
                voter(7, key(6), 2),
                voter(8, key(7), 0),
                voter(9, new BlsKey(new byte[BlsKey.LENGTH]), 50),
                largest,
                tied.get(1)));

        assertThat(table.voters()).containsExactly(largest, tied.get(0), tied.get(1), tied.get(2));
    }

    @Test
    void ofMoreThanTwoThousandAccountsThoseThatTieWithTheFirstLeftOutGoToo() {
        List<Voter> accounts = new ArrayList<>(List.of(voter(1, key(0), 3), voter(2, key(1), 2)));
        IntStream.range(0, RankTable.MAX_RANKS - 1).forEach(i -> accounts.add(voter(3, key(2), 2)));

        assertThat(RankTable.rank(accounts).voters()).containsExactly(accounts.get(0));
    }

    @Test
    void anEstimatedTableConvictsOnlyBetweenItsFirstProofAndALongRunOfFailuresByTwoLeaders() {
        Judge judge = new Judge();
        Judge.Candidates estimated = new Judge.Candidates(List.of(TABLE), false);
        Certificate good = read(TEN.slowFooter(BLOCK, first(6), first(6)));
        Certificate bad = read(TEN.fastFooter(BLOCK, first(1)));
        Pubkey cheat = TestKeys.cheapSigner(1).pubkey();
        Pubkey other = TestKeys.cheapSigner(2).pubkey();

        assertThat(judge.judge(good, cheat, Judge.Candidates.NONE)).isEqualTo(Verdict.UNCHECKED);
        assertThat(judge.judge(bad, cheat, new Judge.Candidates(List.of(TABLE), true)))
                .isEqualTo(Verdict.FORGED);
        assertThat(judge.judge(bad, cheat, estimated)).isEqualTo(Verdict.INCONCLUSIVE);
        assertThat(judge.judge(good, cheat, estimated)).isEqualTo(Verdict.HELD_SLOW);
        assertThat(IntStream.range(0, 2 * Judge.FAILURES_TO_DOUBT).mapToObj(i -> judge.judge(bad, cheat, estimated)))
                .containsOnly(Verdict.FORGED);
        assertThat(judge.judge(bad, other, estimated)).isEqualTo(Verdict.INCONCLUSIVE);
    }

    @Test
    void theNativeCodeLeavesNoFileBehind() throws IOException {
        assertThat(Bls.whyUnavailable()).isEmpty();
        assertThat(Files.readAllLines(Path.of("/proc/self/maps")))
                .filteredOn(line -> line.contains("libblst"))
                .isNotEmpty()
                .allMatch(line -> line.endsWith("(deleted)"));
    }

    private static boolean holds(byte[] footer) {
        return read(footer).holdsAgainst(TABLE);
    }

    private static Certificate read(byte[] footer) {
        return Certificate.ofFooter(new UnsafeBuffer(footer), 0, footer.length, VERSION);
    }

    private static byte[] with(byte[] footer, int at, int value) {
        byte[] changed = footer.clone();
        changed[at] = (byte) value;
        return changed;
    }

    private static BlsKey key(int rank) {
        return TEN.voters().get(rank).key();
    }

    private static Voter voter(int node, BlsKey key, long lamports) {
        return new Voter(TestKeys.cheapSigner(node).pubkey(), key, lamports);
    }
}
