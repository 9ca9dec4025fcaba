package dev.shredmesh.node.manual;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.fixture.Vectors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LinksTest {
    @Test
    void everyLinkLeadsToAFileAndAHeadingThatExist() throws IOException {
        Stream<String> broken = Page.all().stream().flatMap(page -> localLinks(page)
                .filter(link -> !leadsSomewhere(page, link))
                .map(link -> page + ": " + link));

        assertThat(broken).isEmpty();
    }

    @Test
    void theReadmeLeadsToEveryPage() throws IOException {
        Page readme = Page.of(Vectors.checkout().resolve("README.md"));
        List<Path> linked = localLinks(readme).map(link -> fileOf(readme, link)).toList();

        assertThat(Page.all().stream().filter(page -> !page.equals(readme) && !linked.contains(page.file())))
                .isEmpty();
    }

    private static Stream<String> localLinks(Page page) {
        return page.links().stream().filter(link -> !link.contains("://"));
    }

    private static boolean leadsSomewhere(Page page, String link) {
        Path file = fileOf(page, link);
        int hash = link.indexOf('#');
        return Files.exists(file) && (hash < 0 || Page.of(file).anchors().contains(link.substring(hash + 1)));
    }

    private static Path fileOf(Page page, String link) {
        String path = link.replaceFirst("#.*", "");
        return path.isEmpty() ? page.file() : page.file().resolveSibling(path).normalize();
    }
}
