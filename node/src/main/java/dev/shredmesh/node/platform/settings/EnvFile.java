package dev.shredmesh.node.platform.settings;

import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.text.TextFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The syntax of systemd's {@code EnvironmentFile}, and what people add to it. No message quotes a value. */
final class EnvFile {
    private static final int MAX_CHARS = 1 << 20;
    private static final Pattern ASSIGNMENT = Pattern.compile("(?i)(?:(?:export|set)\\h+)?([\\w.-]+)\\h*=\\h*");
    private static final Pattern OURS = Pattern.compile("(?i)(?:\\w+\\h+)?\\W*SOF_");
    private static final String OPENING_QUOTES = "\"'\u201C\u2018";
    private static final String CLOSING_QUOTES = "\"'\u201D\u2019";

    private final String source;
    private final String text;
    private int position;

    private EnvFile(String source, String text) {
        this.source = source;
        this.text = text + "\n";
    }

    /** Values by upper-case name; of two assignments the later counts. */
    static Map<String, String> read(Path file, Consumer<String> warnings) {
        try {
            return new EnvFile(file.toString(), TextFile.read(file, MAX_CHARS)).assignments(warnings);
        } catch (IOException e) {
            throw UserException.of("env file " + file, e);
        }
    }

    private Map<String, String> assignments(Consumer<String> warnings) {
        Map<String, String> values = new HashMap<>();
        Matcher assignment = ASSIGNMENT.matcher(text);
        while (position < text.length()) {
            char first = text.charAt(position);
            if (Character.isWhitespace(first)) {
                position++;
            } else if (first == '#' || first == ';') {
                skipLine();
            } else if (assignment.region(position, text.length()).lookingAt()) {
                String name = assignment.group(1).toUpperCase(Locale.ROOT);
                position = assignment.end();
                values.put(name, value(name));
            } else if (OURS.matcher(text).region(position, text.length()).lookingAt()) {
                throw new UserException(at(position) + "expected NAME=value");
            } else {
                warnings.accept(at(position) + "ignored, because it is not NAME=value");
                skipLine();
            }
        }
        return values;
    }

    private String value(String name) {
        int start = position;
        StringBuilder value = new StringBuilder();
        while (OPENING_QUOTES.indexOf(text.charAt(position)) >= 0) {
            appendQuoted(name, value);
        }
        appendBare(value);
        if (name.startsWith(Settings.PREFIX) && value.indexOf(String.valueOf(TextFile.UNDECODED)) >= 0) {
            throw new UserException(at(start) + name + " is in an unknown encoding: save the file as UTF-8");
        }
        return value.toString();
    }

    private void appendQuoted(String name, StringBuilder value) {
        int start = position;
        char closing = CLOSING_QUOTES.charAt(OPENING_QUOTES.indexOf(text.charAt(position++)));
        while (position < text.length() - 1) {
            char c = text.charAt(position++);
            if (c == closing) {
                return;
            }
            if (c == '\\' && closing == '"' && "\"\\`$\n".indexOf(text.charAt(position)) >= 0) {
                appendEscaped(value);
            } else {
                value.append(c);
            }
        }
        throw new UserException(at(start) + "the quote in " + name + " is never closed");
    }

    private void appendBare(StringBuilder value) {
        while (position < text.length() && text.charAt(position) != '\n') {
            char c = text.charAt(position++);
            if (c == '#' && Character.isWhitespace(text.charAt(position - 2))) {
                skipLine();
            } else if (c == '\\') {
                appendEscaped(value);
            } else {
                value.append(c);
            }
        }
    }

    /** An escaped line ending joins two lines. */
    private void appendEscaped(StringBuilder value) {
        char c = text.charAt(position++);
        if (c != '\n') {
            value.append(c);
        }
    }

    private void skipLine() {
        position = text.indexOf('\n', position);
    }

    private String at(int offset) {
        return source + " line "
                + (1 + text.chars().limit(offset).filter(c -> c == '\n').count()) + ": ";
    }
}
