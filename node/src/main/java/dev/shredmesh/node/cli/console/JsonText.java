package dev.shredmesh.node.cli.console;

import com.fasterxml.jackson.databind.JsonNode;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Lays JSON out for a terminal: an object as lines of name and value, a list of objects as a table. */
public final class JsonText {
    private static final int MAX_ROWS = 10;
    private static final String INDENT = "  ";

    private JsonText() {}

    /** One paragraph for each field. Tables are cut to their first rows. */
    public static String sections(JsonNode object) {
        StringBuilder text = new StringBuilder();
        object.properties().forEach(field -> append(text.append('\n'), "", field.getKey(), 0, field.getValue()));
        return text.toString();
    }

    /** Every row, under a heading of the field names. */
    public static String table(JsonNode rows) {
        return table(rows, "", rows.size());
    }

    /** One line. Text may be a peer's, so nothing in it can steer the terminal. */
    public static String plain(JsonNode value) {
        if (value.isNull() || value.isMissingNode() || (value.isContainerNode() && value.isEmpty())) {
            return "-";
        }
        if (value.isArray()) {
            return value.valueStream().map(JsonText::plain).collect(Collectors.joining(", "));
        }
        if (value.isObject()) {
            return value.propertyStream()
                    .map(field -> words(field.getKey()) + " " + plain(field.getValue()))
                    .collect(Collectors.joining(", "));
        }
        return printable(value.isFloatingPointNumber() ? decimal(value.doubleValue()) : value.asText());
    }

    private static void append(StringBuilder text, String indent, String name, int width, JsonNode value) {
        if (isTable(value)) {
            text.append(indent).append(words(name)).append('\n').append(table(value, indent + INDENT, MAX_ROWS));
        } else if (value.isObject() && (indent.isEmpty() || value.valueStream().anyMatch(JsonNode::isContainerNode))) {
            text.append(indent).append(words(name)).append('\n');
            int widest = value.propertyStream()
                    .mapToInt(field -> field.getKey().length())
                    .max()
                    .orElse(0);
            value.properties()
                    .forEach(field -> append(text, indent + INDENT, field.getKey(), widest, field.getValue()));
        } else {
            text.append(indent)
                    .append(pad(words(name), width))
                    .append(INDENT)
                    .append(plain(value))
                    .append('\n');
        }
    }

    private static String table(JsonNode rows, String indent, int maxRows) {
        List<String> names = rows.valueStream()
                .flatMap(JsonNode::propertyStream)
                .map(Map.Entry::getKey)
                .distinct()
                .toList();
        List<List<String>> lines = new ArrayList<>();
        lines.add(
                names.stream().map(name -> words(name).toUpperCase(Locale.ROOT)).toList());
        rows.valueStream()
                .limit(maxRows)
                .forEach(row -> lines.add(
                        names.stream().map(name -> plain(row.path(name))).toList()));
        int[] widths = IntStream.range(0, names.size())
                .map(column -> lines.stream()
                        .mapToInt(line -> line.get(column).length())
                        .max()
                        .orElse(0))
                .toArray();
        StringBuilder text = new StringBuilder();
        for (List<String> line : lines) {
            String cells = IntStream.range(0, widths.length)
                    .mapToObj(column -> pad(line.get(column), widths[column]))
                    .collect(Collectors.joining(INDENT));
            text.append(indent).append(cells.stripTrailing()).append('\n');
        }
        if (rows.size() > maxRows) {
            text.append(indent).append("and ").append(rows.size() - maxRows).append(" more: see --json\n");
        }
        return text.toString();
    }

    private static boolean isTable(JsonNode value) {
        return value.isArray() && value.path(0).isObject();
    }

    private static String decimal(double value) {
        return Double.isFinite(value)
                ? BigDecimal.valueOf(value)
                        .setScale(3, RoundingMode.HALF_UP)
                        .stripTrailingZeros()
                        .toPlainString()
                : "-";
    }

    private static String words(String name) {
        return printable(name.replace('_', ' '));
    }

    private static String printable(String text) {
        return text.replaceAll("[\\p{Cc}\\u202A-\\u202E\\u2066-\\u2069]", "?");
    }

    private static String pad(String text, int width) {
        return text + " ".repeat(Math.max(0, width - text.length()));
    }
}
