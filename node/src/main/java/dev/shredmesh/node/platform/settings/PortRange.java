package dev.shredmesh.node.platform.settings;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Ports from the first to the last, both included. */
public record PortRange(int first, int last) {
    public static final int MAX_PORT = 65_535;

    private static final Pattern FORM = Pattern.compile("([0-9]{1,5})(?:\\s*\\p{Pd}\\s*([0-9]{1,5}))?");

    /** {@code FIRST-LAST}, or one port. Throws {@link IllegalArgumentException}. */
    public static PortRange parse(String text) {
        Matcher form = FORM.matcher(text.strip());
        if (form.matches()) {
            int first = Integer.parseInt(form.group(1));
            int last = form.group(2) == null ? first : Integer.parseInt(form.group(2));
            if (first >= 1 && first <= last && last <= MAX_PORT) {
                return new PortRange(first, last);
            }
        }
        throw new IllegalArgumentException("expected FIRST-LAST, the lower first, with ports from 1 to " + MAX_PORT);
    }

    public boolean contains(int port) {
        return port >= first && port <= last;
    }

    @Override
    public String toString() {
        return first == last ? Integer.toString(first) : first + "-" + last;
    }
}
