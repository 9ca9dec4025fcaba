package dev.shredmesh.node.feature.race;

import dev.shredmesh.node.hotpath.Sources;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import org.agrona.collections.ArrayUtil;

/**
 * Keeps each shred's copies for a second, and then ranks their sources by time of arrival. It cannot rank them as they
 * come: sockets are read in turn, so the copy that the relay sees first may have reached the kernel last. A shred that
 * the node rebuilt is a race among those who bring it afterwards.
 *
 * <p>One thread at a time uses it, and its memory is fixed. With more copies in a second than it holds, it ranks the
 * oldest early and ignores their further copies.
 */
public final class Race implements Sources.Observer {
    /** A copy this long after the first is a late re-send: of no use, and not ranked. */
    public static final long LATE_NS = TimeUnit.SECONDS.toNanos(1);

    private static final int NONE = -1;

    private final IntFunction<String> names;

    /** Copies in order of coming. A shred's first leads a chain of its others, which all come later. */
    private final long[] timesNs;

    private final byte[] places;
    private final int[] cells;
    private final int[] links;
    private final int[] firstByCell;
    private final long[] earliestNsByPlace = new long[Sources.PLACES];
    private final int[] copiesByPlace = new int[Sources.PLACES];
    private Standings[] audience = {};
    private int oldest;
    private int size;

    /** @param names of the sources, by place */
    public Race(int cacheCells, int maxCopies, IntFunction<String> names) {
        this.names = names;
        this.timesNs = new long[maxCopies];
        this.places = new byte[maxCopies];
        this.cells = new int[maxCopies];
        this.links = new int[maxCopies];
        this.firstByCell = new int[cacheCells];
        Arrays.fill(firstByCell, NONE);
    }

    public void add(Standings standings) {
        audience = ArrayUtil.add(audience, standings);
    }

    void remove(Standings standings) {
        audience = ArrayUtil.remove(audience, standings);
    }

    static boolean isLate(int cell, long lagNs) {
        return cell < 0 || lagNs > LATE_NS;
    }

    @Override
    public void onNew(int cell, int place, long timeNs) {
        makeRoom();
        firstByCell[cell] = append(cell, place, timeNs, NONE);
    }

    @Override
    public void onAgain(int cell, int place, long timeNs, long lagNs) {
        if (isLate(cell, lagNs)) {
            for (Standings standings : audience) {
                standings.onLate(names.apply(place), timeNs);
            }
            return;
        }
        makeRoom();
        int first = firstByCell[cell];
        if (first != NONE) {
            links[first] = append(NONE, place, timeNs, links[first]);
        }
    }

    /** Ranks the shreds whose second is over. */
    public void advance(long nowNs) {
        while (size > 0 && (cells[oldest] == NONE || nowNs - timesNs[oldest] > LATE_NS)) {
            removeOldest();
        }
    }

    /** No more copies will come. */
    public void finish() {
        while (size > 0) {
            removeOldest();
        }
    }

    private void makeRoom() {
        if (size == timesNs.length) {
            removeOldest();
        }
    }

    private int append(int cell, int place, long timeNs, int link) {
        int copy = (oldest + size++) % timesNs.length;
        cells[copy] = cell;
        places[copy] = (byte) place;
        timesNs[copy] = timeNs;
        links[copy] = link;
        return copy;
    }

    private void removeOldest() {
        int cell = cells[oldest];
        if (cell != NONE) {
            rank(oldest);
            if (firstByCell[cell] == oldest) {
                firstByCell[cell] = NONE;
            }
        }
        oldest = (oldest + 1) % timesNs.length;
        size--;
    }

    private void rank(int first) {
        long runners = gather(first);
        if (runners == 0) {
            return;
        }
        int winner = earliestOf(runners, places[first]);
        long others = runners & ~(1L << winner);
        long wonNs = earliestNsByPlace[winner];
        long leadNs = others == 0 ? Standings.ALONE : earliestNsByPlace[earliestOf(others, NONE)] - wonNs;
        for (Standings standings : audience) {
            if (standings.covers(wonNs)) {
                standings.onFirst(names.apply(winner), copiesByPlace[winner], leadNs);
                for (long rest = others; rest != 0; rest &= rest - 1) {
                    int place = Long.numberOfTrailingZeros(rest);
                    standings.onBehind(names.apply(place), copiesByPlace[place], earliestNsByPlace[place] - wonNs);
                }
            }
        }
    }

    /** Notes each source's earliest copy and its count of them, and returns a bit for each source. */
    private long gather(int first) {
        long runners = 0;
        for (int copy = first; copy != NONE; copy = links[copy]) {
            int place = places[copy];
            if (place != REBUILT) {
                boolean isRepeat = (runners & (1L << place)) != 0;
                if (!isRepeat || timesNs[copy] - earliestNsByPlace[place] < 0) {
                    earliestNsByPlace[place] = timesNs[copy];
                }
                copiesByPlace[place] = isRepeat ? copiesByPlace[place] + 1 : 1;
                runners |= 1L << place;
            }
        }
        return runners;
    }

    /** A tie goes to the favourite, if that is a place. */
    private int earliestOf(long runners, int favourite) {
        int best = favourite >= 0 ? favourite : Long.numberOfTrailingZeros(runners);
        for (long rest = runners; rest != 0; rest &= rest - 1) {
            int place = Long.numberOfTrailingZeros(rest);
            best = earliestNsByPlace[place] - earliestNsByPlace[best] < 0 ? place : best;
        }
        return best;
    }
}
