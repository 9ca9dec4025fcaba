package dev.shredmesh.node.platform.settings;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Metrics;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parsers for settings and options. Each throws {@link IllegalArgumentException}, which says what is expected. */
public final class Values {
    private static final Pattern WHOLE = Pattern.compile("[+-]?[0-9]+(_[0-9]+)*");
    private static final Pattern SIZE = Pattern.compile("([0-9]{1,19}(?:\\.[0-9]{1,9})?)\\s*(?:([kmgt])(i?b?)|b?)");
    private static final Pattern SPAN = Pattern.compile("\\G\\s*([0-9]{1,9})\\s*(ms|s|min|m|h|d)");

    private Values() {}

    public static long whole(String text, long min, long max) {
        if (WHOLE.matcher(text).matches()) {
            BigInteger value = new BigInteger(text.replace("_", ""));
            if (value.bitLength() < Long.SIZE && value.longValue() >= min && value.longValue() <= max) {
                return value.longValue();
            }
        }
        throw new IllegalArgumentException("expected a whole number " + range(min, max));
    }

    public static int port(String text) {
        return (int) whole(text, 1, PortRange.MAX_PORT);
    }

    /** KB, MB, GB and TB count in thousands; KiB to TiB count in 1024s, as do K to T alone, which systemd has. */
    public static long bytes(String text, long min, long max) {
        Matcher size = SIZE.matcher(text.strip().replace("_", "").toLowerCase(Locale.ROOT));
        if (size.matches() && (size.group(2) != null || !size.group(1).contains("."))) {
            int power = size.group(2) == null ? 0 : "kmgt".indexOf(size.group(2)) + 1;
            BigDecimal unit =
                    BigDecimal.valueOf("b".equals(size.group(3)) ? 1000 : 1024).pow(power);
            BigInteger value = new BigDecimal(size.group(1)).multiply(unit).toBigInteger();
            if (value.bitLength() < Long.SIZE && value.longValue() >= min && value.longValue() <= max) {
                return value.longValue();
            }
        }
        throw new IllegalArgumentException("expected a size such as 64MiB or 2GB, " + range(min, max) + " bytes");
    }

    /** Such as 500ms, 90s, 15m, 1h30m or 7d. */
    public static Duration duration(String text) {
        Matcher span = SPAN.matcher(text.toLowerCase(Locale.ROOT));
        Duration total = Duration.ZERO;
        int end = 0;
        while (span.find()) {
            long count = Long.parseLong(span.group(1));
            total = total.plus(
                    switch (span.group(2)) {
                        case "ms" -> Duration.ofMillis(count);
                        case "s" -> Duration.ofSeconds(count);
                        case "h" -> Duration.ofHours(count);
                        case "d" -> Duration.ofDays(count);
                        default -> Duration.ofMinutes(count);
                    });
            end = span.end();
        }
        if (end == 0 || end != text.length() || total.toDays() > 36_500) {
            throw new IllegalArgumentException("expected a time such as 90s, 15m, 1h30m or 7d, of at most 100 years");
        }
        return total;
    }

    public static boolean bool(String text) {
        return switch (text.toLowerCase(Locale.ROOT)) {
            case "true", "yes", "on", "1" -> true;
            case "false", "no", "off", "0" -> false;
            default -> throw new IllegalArgumentException("expected true or false");
        };
    }

    /** A constant's name in any letter case, with - or _ between words. */
    public static <E extends Enum<E>> E choice(String text, Class<E> type) {
        StringJoiner names = new StringJoiner(", ", "expected one of ", "");
        for (E constant : type.getEnumConstants()) {
            if (constant.name().equalsIgnoreCase(text.replace('-', '_'))) {
                return constant;
            }
            names.add(Metrics.labelOf(constant));
        }
        throw new IllegalArgumentException(names.toString());
    }

    public static Pubkey pubkey(String text) {
        try {
            return Pubkey.parse(text.strip());
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException("expected a base58 public key (" + e.getMessage() + ")", e);
        }
    }

    /** A leading ~/ is the home directory, since no shell has seen an env file. */
    public static Path path(String text) {
        if (text.contains("://")) {
            throw new IllegalArgumentException("expected a path, not a URL");
        }
        try {
            String home = Objects.requireNonNullElse(System.getenv("HOME"), System.getProperty("user.home"));
            return Path.of(text.startsWith("~/") ? home + text.substring(1) : text);
        } catch (InvalidPathException e) {
            throw new IllegalArgumentException("expected a path that this locale can spell (try LANG=C.UTF-8)", e);
        }
    }

    private static String range(long min, long max) {
        return max == Long.MAX_VALUE ? "of at least " + min : "from " + min + " to " + max;
    }
}
