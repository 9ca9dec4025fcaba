package dev.shredmesh.gossip.turbine;

import java.util.Arrays;

/** Draws nodes without replacement: first the staked, each with a chance in proportion to its stake, then the rest evenly. */
final class StakeShuffle {
    static final int NONE = -1;

    private final long[] stakes;
    /** A Fenwick tree of the stakes, from index 1, as it is before the first draw. */
    private final long[] allSums;

    private final int[] allUnstaked;
    private final long allStake;
    private final long[] sums;
    private final int[] unstaked;
    private long stakeLeft;
    private int unstakedLeft;

    /** Stakes are unsigned. One that would overflow the total counts as none. */
    StakeShuffle(long[] given) {
        stakes = given.clone();
        sums = new long[stakes.length + 1];
        unstaked = new int[stakes.length];
        for (int node = 0; node < stakes.length; node++) {
            if (Long.compareUnsigned(stakeLeft + stakes[node], stakeLeft) > 0) {
                add(node, stakes[node]);
            } else {
                stakes[node] = 0;
                unstaked[unstakedLeft++] = node;
            }
        }
        allSums = sums.clone();
        allUnstaked = Arrays.copyOf(unstaked, unstakedLeft);
        allStake = stakeLeft;
    }

    /** Puts every node back but one, which may be {@link #NONE}. */
    void startWithout(int excluded) {
        System.arraycopy(allSums, 0, sums, 0, sums.length);
        stakeLeft = allStake;
        unstakedLeft = 0;
        for (int node : allUnstaked) {
            if (node != excluded) {
                unstaked[unstakedLeft++] = node;
            }
        }
        if (excluded != NONE) {
            add(excluded, -stakes[excluded]);
        }
    }

    /** {@link #NONE} once all are drawn. */
    int next(ChaCha random) {
        if (stakeLeft != 0) {
            int node = holderOf(random.below(stakeLeft));
            add(node, -stakes[node]);
            return node;
        }
        if (unstakedLeft == 0) {
            return NONE;
        }
        int place = (int) random.below(unstakedLeft);
        int node = unstaked[place];
        unstaked[place] = unstaked[--unstakedLeft];
        return node;
    }

    private void add(int node, long stake) {
        stakeLeft += stake;
        for (int i = node + 1; i < sums.length; i += Integer.lowestOneBit(i)) {
            sums[i] += stake;
        }
    }

    /** Whose is this lamport, if the stakes that are left lie end to end. */
    private int holderOf(long lamport) {
        int before = 0;
        for (int step = Integer.highestOneBit(stakes.length); step > 0; step >>= 1) {
            if (before + step < sums.length && Long.compareUnsigned(sums[before + step], lamport) <= 0) {
                before += step;
                lamport -= sums[before];
            }
        }
        return before;
    }
}
