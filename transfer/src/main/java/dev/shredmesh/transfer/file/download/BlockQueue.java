package dev.shredmesh.transfer.file.download;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The blocks that a download still needs. Nothing here waits: a claim that finds no block says so, and its source
 * asks again when something has changed.
 *
 * @param <S> who claims blocks
 */
final class BlockQueue<S> {
    static final int NONE = -1;

    private final BitSet unclaimed;
    private final BitSet missing;

    /** In order, each with the source that could not deliver it. */
    private final Map<Integer, S> retries = new LinkedHashMap<>();

    /** In the order of claiming, each with the sources that are fetching it. */
    private final Map<Integer, List<S>> claimed = new LinkedHashMap<>();

    BlockQueue(BitSet missing) {
        this.missing = (BitSet) missing.clone();
        this.unclaimed = (BitSet) missing.clone();
    }

    boolean isComplete() {
        return missing.isEmpty();
    }

    boolean isMissing(int block) {
        return missing.get(block);
    }

    /** Retries come first. A source is not handed one that it failed itself, unless {@code takesOwn}. */
    int tryClaim(S source, boolean retriesOnly, boolean takesOwn) {
        for (Map.Entry<Integer, S> retry : retries.entrySet()) {
            if (takesOwn || !retry.getValue().equals(source)) {
                int block = retry.getKey();
                retries.remove(block);
                return claim(block, source);
            }
        }
        int block = retriesOnly ? NONE : unclaimed.nextSetBit(0);
        if (block != NONE) {
            unclaimed.clear(block);
            claim(block, source);
        }
        return block;
    }

    /** A block that others are fetching: of those with the fewest fetchers, the one that would come last. */
    int trySteal(S thief) {
        int best = NONE;
        int fewest = Integer.MAX_VALUE;
        for (Map.Entry<Integer, List<S>> entry : claimed.entrySet()) {
            if (entry.getValue().size() <= fewest && !entry.getValue().contains(thief)) {
                best = entry.getKey();
                fewest = entry.getValue().size();
            }
        }
        return best == NONE ? NONE : claim(best, thief);
    }

    /** The source will not deliver the block. It becomes a retry unless another is fetching it. */
    void release(int block, S source) {
        List<S> fetchers = claimed.get(block);
        if (fetchers != null && fetchers.remove(source) && fetchers.isEmpty()) {
            claimed.remove(block);
            retries.put(block, source);
        }
    }

    void complete(int block) {
        missing.clear(block);
        claimed.remove(block);
        retries.remove(block);
    }

    private int claim(int block, S source) {
        claimed.computeIfAbsent(block, unused -> new ArrayList<>()).add(source);
        return block;
    }
}
