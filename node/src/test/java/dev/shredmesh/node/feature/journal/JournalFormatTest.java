package dev.shredmesh.node.feature.journal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.wire.metric.Metrics;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The first release wrote {@code format-1.zip}: a segment that it closed, and one in which it was killed. */
class JournalFormatTest {
    @Test
    void theFirstReleasesJournalOpensWholeAndIsWrittenOn(@TempDir Path dir) throws IOException {
        try (ZipInputStream zip = new ZipInputStream(getClass().getResourceAsStream("format-1.zip"))) {
            for (ZipEntry file = zip.getNextEntry(); file != null; file = zip.getNextEntry()) {
                Files.createDirectories(dir.resolve(file.getName()).getParent());
                Files.copy(zip, dir.resolve(file.getName()));
            }
        }
        Path journal = dir.resolve("journal");
        Path env = Files.writeString(dir.resolve("env"), "SOF_JOURNAL_DIR=" + journal);
        JournalWriter writer = new JournalWriter(
                journal, new JournalLimits(Duration.ofHours(1), 1 << 30, 0), JournalWriter.Machine.REAL, new Metrics());
        writer.open();
        writer.close();

        NodeProcess.Result export = NodeProcess.runHere(
                "journal", "export", dir.resolve("out.shreds").toString(), "--env-file", env.toString());

        assertThat(export.err()).isEmpty();
        assertThat(dir.resolve("out.shreds")).hasSameBinaryContentAs(dir.resolve("expected.shreds"));
        assertThat(JournalReader.ofExisting(journal).firstSlot()).hasValue(1000);
    }
}
