package dev.shredmesh.node.platform.settings;

import java.util.Collection;
import java.util.Comparator;
import java.util.Optional;
import java.util.stream.IntStream;

/** Finds the name that was probably meant. */
final class Spelling {
    /** Beyond a slip of the hand, the nearest name is as likely to mean the opposite. */
    private static final int MAX_EDITS = 2;

    private Spelling() {}

    static Optional<String> nearest(String name, Collection<String> known) {
        return known.stream()
                .filter(candidate -> editDistance(name, candidate) <= MAX_EDITS || candidate.startsWith(name + "_"))
                .min(Comparator.comparingInt(candidate -> editDistance(name, candidate)));
    }

    private static int editDistance(String from, String to) {
        int[] row = IntStream.rangeClosed(0, to.length()).toArray();
        for (int i = 1; i <= from.length(); i++) {
            int diagonal = row[0];
            row[0] = i;
            for (int j = 1; j <= to.length(); j++) {
                int replaced = diagonal + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.min(replaced, Math.min(row[j], row[j - 1]) + 1);
            }
        }
        return row[to.length()];
    }
}
