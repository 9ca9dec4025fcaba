package dev.shredmesh.transfer.link.grant;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;

/** Budgets and times in words. */
public final class Amounts {
    private static final List<String> UNITS = List.of("B", "KB", "MB", "GB", "TB");

    private Amounts() {}

    /** In thousands, as {@code --data} reads them. */
    public static String bytes(long bytes) {
        if (bytes == Grant.UNLIMITED) {
            return "unlimited";
        }
        int unit = Math.min(UNITS.size() - 1, (Long.toString(bytes).length() - 1) / 3);
        return BigDecimal.valueOf(bytes, 3 * unit)
                        .setScale(2, RoundingMode.DOWN)
                        .stripTrailingZeros()
                        .toPlainString()
                + " "
                + UNITS.get(unit);
    }

    public static String time(long ms) {
        if (ms == Grant.UNLIMITED) {
            return "ever";
        }
        long seconds = ms / 1000;
        if (seconds < 60) {
            return seconds + "s";
        }
        return seconds < 3600
                ? "%dm%02ds".formatted(seconds / 60, seconds % 60)
                : "%dh%02dm".formatted(seconds / 3600, seconds / 60 % 60);
    }
}
