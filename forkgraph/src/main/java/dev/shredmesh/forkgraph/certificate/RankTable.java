package dev.shredmesh.forkgraph.certificate;

import static java.util.function.Function.identity;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;

import dev.shredmesh.wire.key.Pubkey;
import java.math.BigInteger;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import supranational.blst.P1;
import supranational.blst.P1_Affine;

/**
 * One epoch's voters in the order that certificates count them. It is immutable, and needs {@link Bls#whyUnavailable}
 * to be empty. Whoever supplies it is trusted: no proof of possession is checked here, so one false key forges anything.
 */
public final class RankTable {
    public static final int MAX_RANKS = 2000;

    private static final Comparator<Voter> BY_RANK =
            Comparator.comparingLong(Voter::lamports).reversed().thenComparing(Voter::key);

    private final List<Voter> voters;
    private final P1_Affine[] keys;
    private final P1 sumOfKeys = new P1();
    private final long totalLamports;

    private RankTable(List<Voter> voters, Function<BlsKey, @Nullable P1_Affine> points) {
        this.voters = List.copyOf(voters);
        this.keys = new P1_Affine[voters.size()];
        long total = 0;
        for (int rank = 0; rank < keys.length; rank++) {
            Voter voter = voters.get(rank);
            P1_Affine key = points.apply(voter.key());
            if (key == null) {
                throw new IllegalArgumentException("the key of rank " + rank + " is not a BLS public key");
            }
            if (voter.lamports() <= 0 || voter.lamports() > Long.MAX_VALUE - total) {
                throw new IllegalArgumentException("the stake of rank " + rank + " is impossible");
            }
            keys[rank] = key;
            sumOfKeys.add(key);
            total += voter.lamports();
        }
        this.totalLamports = total;
    }

    /** Of voters that are in rank order. Throws {@link IllegalArgumentException} for a bad key or stake. */
    public static RankTable of(List<Voter> ranked) {
        return new RankTable(ranked, Bls::decodeKey);
    }

    /** Ranks vote accounts as validators do, taking each to have paid for its admission. */
    public static RankTable rank(List<Voter> accounts) {
        List<Voter> sorted = accounts.stream()
                .filter(voter -> voter.lamports() > 0)
                .sorted(BY_RANK)
                .toList();
        long floor = sorted.size() > MAX_RANKS ? sorted.get(MAX_RANKS).lamports() : 0;
        Map<BlsKey, P1_Affine> points = new HashMap<>();
        List<Voter> admitted = sorted.stream()
                .filter(voter -> voter.lamports() > floor)
                .filter(voter -> points.computeIfAbsent(voter.key(), Bls::decodeKey) != null)
                .toList();
        Map<BlsKey, Long> keyUses = admitted.stream().map(Voter::key).collect(groupingBy(identity(), counting()));
        Map<Pubkey, Long> nodeUses = admitted.stream().map(Voter::identity).collect(groupingBy(identity(), counting()));
        return new RankTable(
                admitted.stream()
                        .filter(voter -> keyUses.getOrDefault(voter.key(), 0L) == 1)
                        .filter(voter -> nodeUses.getOrDefault(voter.identity(), 0L) == 1)
                        .toList(),
                points::get);
    }

    /** In rank order. */
    public List<Voter> voters() {
        return voters;
    }

    /** Whether at least this share of the stake has signed the vote. */
    boolean hasSigned(byte[] vote, Aggregate aggregate, int percent) {
        BitSet signers = aggregate.signers(keys.length);
        return signers != null
                && !signers.isEmpty()
                && reaches(signers, percent)
                && Bls.verify(keyOf(signers), vote, aggregate.signature);
    }

    /** Exactly: mainnet's stake times a hundred does not fit a long. */
    private boolean reaches(BitSet signers, int percent) {
        long signed =
                signers.stream().mapToLong(rank -> voters.get(rank).lamports()).sum();
        return times(signed, 100).compareTo(times(totalLamports, percent)) >= 0;
    }

    /** Most ranks sign, so it is usually quicker to take the absent from the sum of all. */
    private P1 keyOf(BitSet signers) {
        if (signers.cardinality() <= keys.length / 2) {
            return sumOf(signers);
        }
        BitSet absent = (BitSet) signers.clone();
        absent.flip(0, keys.length);
        return sumOf(absent).neg().add(sumOfKeys);
    }

    private P1 sumOf(BitSet ranks) {
        P1 sum = new P1();
        ranks.stream().forEach(rank -> sum.add(keys[rank]));
        return sum;
    }

    private static BigInteger times(long lamports, int factor) {
        return BigInteger.valueOf(lamports).multiply(BigInteger.valueOf(factor));
    }
}
