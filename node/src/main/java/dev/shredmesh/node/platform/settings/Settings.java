package dev.shredmesh.node.platform.settings;

import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.net.Cidr;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/**
 * A typed reader of {@code SOF_*} values that records each read. A setting is thus declared once, where its feature
 * reads it, and the effective values, the known names and the reference all come from that record. So a feature reads
 * every setting that it has, even when it is off. An empty value is no value. For one thread.
 *
 * <p>A parser throws {@link IllegalArgumentException} with a message that begins "expected"; the reader turns that into
 * a {@link UserException} with the setting and its value.
 */
public final class Settings {
    static final String PREFIX = "SOF_";

    private static final String OFF = "off";

    private final Map<String, String> given = new TreeMap<>();
    private final Map<String, Row> rows = new LinkedHashMap<>();
    private final List<String> fileWarnings = new ArrayList<>();

    /** One setting as it was read. The default and the value are empty where there is none; secrets are masked. */
    public record Row(String name, String defaultText, String help, String value) {}

    private Settings() {}

    public static Settings of(Map<String, String> environment) {
        Settings settings = new Settings();
        settings.overlay(environment);
        return settings;
    }

    /** The file wins over the environment, as in systemd. */
    public static Settings of(Map<String, String> environment, Path envFile) {
        Settings settings = of(environment);
        Map<String, String> values = new TreeMap<>(EnvFile.read(envFile, settings.fileWarnings::add));
        settings.overlay(values);
        values.forEach((name, value) -> {
            // A file that systemd or Docker has also read has had its effect.
            if (!name.startsWith(PREFIX) && environment.keySet().stream().noneMatch(name::equalsIgnoreCase)) {
                settings.fileWarnings.add(name + " in " + envFile + " is ignored, since only SOF_* names are read there"
                        + (name.contains("JAVA_") || name.endsWith("_PROXY")
                                ? "; set it in the environment, or with Environment= in 'systemctl edit shredmesh'"
                                : ""));
            }
        });
        return settings;
    }

    public int integer(String name, int byDefault, int min, int max, String help) {
        return (int) longValue(name, byDefault, min, max, help);
    }

    public long longValue(String name, long byDefault, long min, long max, String help) {
        return value(name, Long.toString(byDefault), text -> Values.whole(text, min, max), help);
    }

    /** A size, as {@link Values#bytes} reads it. */
    public long bytes(String name, long byDefault, long min, long max, String help) {
        return value(name, Long.toString(byDefault), text -> Values.bytes(text, min, max), help);
    }

    /** A time with its unit, such as 15m. */
    public Duration duration(String name, String defaultText, String help) {
        return value(name, defaultText, Values::duration, help);
    }

    public boolean bool(String name, boolean byDefault, String help) {
        return value(name, Boolean.toString(byDefault), Values::bool, help);
    }

    public <E extends Enum<E>> E choice(String name, E byDefault, String help) {
        return value(
                name, Metrics.labelOf(byDefault), text -> Values.choice(text, byDefault.getDeclaringClass()), help);
    }

    public PortRange portRange(String name, String defaultText, String help) {
        return value(name, defaultText, PortRange::parse, help);
    }

    public Optional<Path> path(String name, String help) {
        return optional(name, Values::path, help);
    }

    public <T> T value(String name, String defaultText, Function<String, T> parser, String help) {
        return computed(name, defaultText, () -> parser.apply(defaultText), parser, help);
    }

    /** For a default that depends on the host or on another setting: the reference shows it in words. */
    public <T> T computed(
            String name, String defaultWords, Supplier<T> byDefault, Function<String, T> parser, String help) {
        String text = given.get(name);
        T value = text == null ? byDefault.get() : parse(name, text, parser);
        rows.put(name, new Row(name, defaultWords, help, show(name, value, text == null ? defaultWords : text)));
        return value;
    }

    /** Empty when unset, or {@code off} unless the parser reads that as a boolean. */
    public <T> Optional<T> optional(String name, Function<String, T> parser, String help) {
        String text = given.get(name);
        rows.put(name, new Row(name, "", help, ""));
        if (text == null || (text.equalsIgnoreCase(OFF) && !isBoolean(parser))) {
            return Optional.empty();
        }
        return Optional.of(value(name, "", parser, help));
    }

    /** Comma-separated, in order, without repeats. {@code off} is the empty list. */
    public <T> List<T> list(String name, String defaultText, Function<String, T> parser, String help) {
        String text = given.getOrDefault(name, defaultText);
        Map<T, String> items = new LinkedHashMap<>();
        for (String item : text.equalsIgnoreCase(OFF) ? List.<String>of() : split(text)) {
            T value = parse(name, item, parser);
            items.putIfAbsent(value, show(name, value, item));
        }
        String shown = String.join(",", items.values());
        rows.put(name, new Row(name, defaultText, help, shown.isEmpty() && !text.isEmpty() ? OFF : shown));
        return List.copyOf(items.keySet());
    }

    /** Whether the operator gave a value. This does not declare the setting. */
    public boolean isSet(String name) {
        return given.containsKey(name);
    }

    /** The value in effect, as {@code config} prints it; empty if there is none, or the setting has not been read. */
    public String effective(String name) {
        Row row = rows.get(name);
        return row == null ? "" : row.value;
    }

    /** The error for a value that parses but cannot be used, for example beside another setting. */
    public UserException invalid(String name, String reason) {
        Row row = rows.get(name);
        String text = given.getOrDefault(name, row == null ? "" : row.value);
        return new UserException(name + "=" + masked(name, text) + ": " + reason);
    }

    /** Every setting read so far, in the order of first reading. */
    public List<Row> rows() {
        return List.copyOf(rows.values());
    }

    /** {@code NAME=value} for every setting read so far, as an env file would have it. */
    public List<String> effectiveLines() {
        return rows.values().stream()
                .map(row -> row.name + "=" + quoted(row.value))
                .toList();
    }

    /** Ignored lines, unknown names, and values that SOF reads otherwise. Ask once every feature has read its settings. */
    public List<String> warnings() {
        List<String> warnings = new ArrayList<>(fileWarnings);
        for (String name : given.keySet()) {
            if (!rows.containsKey(name)) {
                warnings.add(SofNames.explain(name)
                        .orElseGet(() -> name + " is not a setting, and is ignored"
                                + Spelling.nearest(name, rows.keySet())
                                        .map(near -> "; the nearest is " + near)
                                        .orElse("")));
            }
        }
        warnings.addAll(SofNames.differences(this));
        return warnings;
    }

    boolean isDeclared(String name) {
        return rows.containsKey(name);
    }

    /** These values, but another's for some names. Nothing has been read from the result. */
    Settings with(Set<String> names, Settings other) {
        Settings mixed = new Settings();
        mixed.given.putAll(given);
        names.forEach(name -> mixed.given.compute(name, (unused, old) -> other.given.get(name)));
        return mixed;
    }

    /** Once both have been read. Another spelling of a value is no difference, unless a mask may hide one. */
    List<Reloads.Difference> differencesFrom(Settings old) {
        List<Reloads.Difference> differences = new ArrayList<>();
        for (Row row : rows.values()) {
            String was = old.rows.getOrDefault(row.name, row).value;
            if (!Objects.equals(given.get(row.name), old.given.get(row.name))
                    && (!was.equals(row.value) || was.contains(SecretUrl.MASK))) {
                differences.add(new Reloads.Difference(row.name, was, row.value));
            }
        }
        return differences;
    }

    private void overlay(Map<String, String> values) {
        // In reverse order a name in upper case comes after its other spellings, and so wins.
        new TreeMap<>(values).descendingMap().forEach((spelling, value) -> {
            String name = spelling.toUpperCase(Locale.ROOT);
            if (name.startsWith(PREFIX)) {
                String text = unquoted(value);
                given.compute(name, (unused, old) -> text.isEmpty() ? null : text);
            }
        });
    }

    private <T> T parse(String name, String text, Function<String, T> parser) {
        try {
            return parser.apply(text);
        } catch (IllegalArgumentException e) {
            boolean whole = text.equals(given.get(name));
            throw invalid(
                    name,
                    (whole ? "" : "at " + masked(name, text) + ", ") + e.getMessage() + SofNames.hint(name, text));
        }
    }

    private static boolean isBoolean(Function<String, ?> parser) {
        try {
            return parser.apply(OFF) instanceof Boolean;
        } catch (IllegalArgumentException e) {
            return false;
        }
    }

    private static List<String> split(String text) {
        return Arrays.stream(text.split("[,\n]", -1))
                .map(Settings::unquoted)
                .filter(item -> !item.isEmpty())
                .toList();
    }

    /** Docker's env files, and lists quoted item by item, leave their quotes in the value. */
    private static String unquoted(String value) {
        return value.strip().replaceFirst("^([\"'])([^\"']*)\\1$", "$2").strip();
    }

    private static String quoted(String value) {
        return value.matches("[^\\s\"'\\\\]*") ? value : '"' + value.replaceAll("[\"\\\\]", "\\\\$0") + '"';
    }

    /** A value's own spelling where it has one that reads back, so that equal settings print alike. */
    private static String show(String name, Object value, String text) {
        if (isSecret(name)) {
            return SecretUrl.MASK;
        }
        if (value instanceof Enum<?> constant) {
            return Metrics.labelOf(constant);
        }
        if (value instanceof InetAddress ip) {
            return ip.getHostAddress();
        }
        if (value instanceof InetSocketAddress address) {
            return Addresses.format(address);
        }
        boolean ours = value instanceof HostPort
                || value instanceof PeerAddress
                || value instanceof PortRange
                || value instanceof SecretUrl
                || value instanceof Cidr;
        boolean plain =
                value instanceof Number || value instanceof Boolean || value instanceof Path || value instanceof String;
        return ours || plain ? value.toString() : text;
    }

    /** No part of such a setting's value is ever shown. */
    private static boolean isSecret(String name) {
        return name.matches(".*_(TOKEN|HEADER)S?");
    }

    /** A URL is masked in any setting, since it may have been put in the wrong one. */
    private static String masked(String name, String text) {
        if (isSecret(name)) {
            return SecretUrl.MASK;
        }
        if (!name.endsWith("_URL") && !text.contains("://")) {
            return text;
        }
        return split(text).stream().map(SecretUrl::mask).collect(Collectors.joining(","));
    }
}
