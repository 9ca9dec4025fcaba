package dev.shredmesh.transfer.file.engine;

import java.util.List;
import java.util.Locale;

/** Byte counts for people, in decimal units. */
public final class Sizes {
    private static final List<String> UNITS = List.of("kB", "MB", "GB", "TB", "PB", "EB");

    private Sizes() {}

    public static String format(long bytes) {
        if (bytes < 1000) {
            return bytes + " B";
        }
        double value = bytes / 1000.0;
        int unit = 0;
        for (; value >= 999.95; unit++) {
            value /= 1000;
        }
        return String.format(Locale.ROOT, "%.1f %s", value, UNITS.get(unit));
    }
}
