package dev.shredmesh.node.manual;

import dev.shredmesh.wire.fixture.Vectors;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** One Markdown page of the checkout. */
record Page(Path file, String text) {
    private static final Pattern BLOCK = Pattern.compile("(?ms)^```([^\\n]*)\\n(.*?)^```$");
    private static final Pattern LINK = Pattern.compile("]\\(([^)\\s]+)\\)");
    private static final Pattern HEADING = Pattern.compile("(?m)^#+ (.*)$");

    static Page of(Path file) {
        try {
            return new Page(file.normalize(), Files.readString(file));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The README and the pages directly in docs. */
    static List<Page> tasks() throws IOException {
        return find(1, "README.md");
    }

    static List<Page> all() throws IOException {
        return find(Integer.MAX_VALUE, "README.md", "CONTRIBUTING.md");
    }

    /** The fenced blocks whose opening line says exactly this. */
    List<String> blocks(String kind) {
        return BLOCK.matcher(text)
                .results()
                .filter(block -> block.group(1).equals(kind))
                .map(block -> block.group(2))
                .toList();
    }

    List<String> links() {
        return LINK.matcher(prose()).results().map(link -> link.group(1)).toList();
    }

    /** As GitHub makes them from the headings. */
    List<String> anchors() {
        return HEADING.matcher(prose())
                .results()
                .map(heading -> heading.group(1)
                        .toLowerCase(Locale.ROOT)
                        .replaceAll("[^\\w -]", "")
                        .replace(' ', '-'))
                .toList();
    }

    @Override
    public String toString() {
        return Vectors.checkout().relativize(file).toString();
    }

    private String prose() {
        return BLOCK.matcher(text).replaceAll("");
    }

    private static List<Page> find(int depth, String... atTheTop) throws IOException {
        try (Stream<Path> docs = Files.walk(Vectors.checkout().resolve("docs"), depth)) {
            return Stream.concat(Stream.of(atTheTop).map(Vectors.checkout()::resolve), docs.sorted())
                    .filter(file -> file.toString().endsWith(".md"))
                    .map(Page::of)
                    .toList();
        }
    }
}
