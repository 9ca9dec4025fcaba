package dev.shredmesh.transfer.file.disk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.shredmesh.transfer.file.engine.Failure;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NamesTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                ".",
                "..",
                "../x",
                "a/../../x",
                "/etc/passwd",
                "a//b",
                "a/",
                "a\nb",
                "a\0b",
                ".\0.",
                "a\u001Bb",
                "a\u0085b",
                "a\u202Eb",
                ".shredmesh-partial/x"
            })
    void aPathThatCouldEscapeOrMisleadIsRefused(String path) {
        assertThatThrownBy(() -> SafePath.check(path))
                .isInstanceOf(Failure.class)
                .message()
                .doesNotContainPattern("\\p{Cc}");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "my file.txt",
                " lead",
                "caf\u00E9",
                "cafe\u0301",
                "快照/账本.bin",
                "می\u200Cخواهم",
                "\uFB01\u00B2",
                "a\\b",
                "...",
                "..a",
                "-rf",
                "a:b"
            })
    void anOrdinaryNameIsKeptAsItIs(String path) {
        assertThat(SafePath.check(path)).isEqualTo(path);
    }

    @ParameterizedTest
    @CsvSource({"d/a,d/a", "d/a,d/a/b", "d/a/b,d/a", "d/a,e/b"})
    void aTableWhoseNamesCollideIsRefused(String first, String second) {
        assertThatThrownBy(() -> new FileTable(List.of(entry(first, 1), entry(second, 1))))
                .isInstanceOf(Failure.class);
    }

    @Test
    void sizesThatOverflowAreRefused() {
        assertThatThrownBy(() -> new FileTable(List.of(entry("d/a", 1), entry("d/b", Long.MAX_VALUE))))
                .hasMessageContaining("1 TiB");
    }

    @ParameterizedTest
    @CsvSource({"a.bin,a (2).bin", "a.tar.zst,a (2).tar.zst", "a,a (2)", ".env,.env (2)", "v1.2/a,v1.2/a (2)"})
    void aNumberGoesBeforeTheEnding(String name, String numbered) {
        assertThat(new TargetDirectory(Path.of("/in")).pathOf(entry(name, 1), 2))
                .isEqualTo(Path.of("/in", numbered));
    }

    private static FileEntry entry(String path, long size) {
        return new FileEntry(path, false, size, 0, 0);
    }
}
