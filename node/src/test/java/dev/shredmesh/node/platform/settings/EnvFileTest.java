package dev.shredmesh.node.platform.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.shredmesh.node.settings.UserException;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EnvFileTest {
    @TempDir
    Path folder;

    private final List<String> warnings = new ArrayList<>();

    @ParameterizedTest
    @ValueSource(
            strings = {
                "SOF_A=a b\nSOF_B=2\n",
                "\uFEFFSOF_A=a b\r\nSOF_B=2",
                "SOF_A=a b\rSOF_B=2\r",
                "export SOF_A=\"a b\"\n  export\tSOF_B='2'\n",
                "sof_a = a b   \n\nSof_B\u00A0= 2 # two\n",
                "# SOF_A=no\n; nor this\nSOF_A=old\nSOF_A=a \\\nb\nSOF_B=\u201C2\u201D\n",
                "set SOF_A=a\\ b\nSOF_B=\"2\" # it's two\n"
            })
    void everySpellingGivesWhatACleanFileGives(String text) throws IOException {
        for (String charset : List.of("UTF-8", "UTF-16", "UTF-16LE", "UTF-16BE")) {
            Settings settings =
                    Settings.of(Map.of(), Files.writeString(folder.resolve("env"), text, Charset.forName(charset)));
            assertThat(settings.<String>value("SOF_A", "", value -> value, "")).isEqualTo("a b");
            assertThat(settings.integer("SOF_B", 0, 0, 9, "")).isEqualTo(2);
            assertThat(settings.warnings()).isEmpty();
        }
    }

    @Test
    void quotesAndEscapesAreThoseOfSystemd() throws IOException {
        assertThat(read("A=\"x\\\"y\\n$z\"\nB='x\\y'\nC=x#y\nD=it's\nE=\"1\n2\"\nF=\n"))
                .isEqualTo(Map.of("A", "x\"y\\n$z", "B", "x\\y", "C", "x#y", "D", "it's", "E", "1\n2", "F", ""));
    }

    @Test
    void aLineOfOursThatIsNoAssignmentIsAnErrorAndAnyOtherAWarning() throws IOException {
        assertThatThrownBy(() -> read("\nSOF_BIND: 1\n")).hasMessageContaining("line 2: expected NAME=value");
        assertThat(read("[Service]\nSOF_A=1")).containsOnlyKeys("SOF_A");
        assertThat(warnings).singleElement().asString().contains("line 1: ignored");
    }

    @Test
    void anOpenQuoteIsNamedWithoutItsValue() {
        assertThatThrownBy(() -> read("SOF_RPC_URL=\"http://h/secret\nSOF_A=1\n"))
                .hasMessageContaining("line 1: the quote in SOF_RPC_URL is never closed")
                .hasMessageNotContaining("secret");
    }

    @Test
    void aLegacyEncodingIsAnErrorOnlyInOurValues() throws IOException {
        Path file = Files.writeString(folder.resolve("env"), "# caf\u00E9\nSOF_A=1\n", StandardCharsets.ISO_8859_1);
        assertThat(EnvFile.read(file, warnings::add)).containsEntry("SOF_A", "1");
        Files.writeString(file, "SOF_A=caf\u00E9\n", StandardCharsets.ISO_8859_1);
        assertThatThrownBy(() -> EnvFile.read(file, warnings::add)).hasMessageContaining("save the file as UTF-8");
    }

    @Test
    void aMissingFileIsOneLine() {
        assertThatThrownBy(() -> EnvFile.read(folder.resolve("none"), warnings::add))
                .isInstanceOf(UserException.class)
                .hasMessageEndingWith("none: no such file or directory");
    }

    private Map<String, String> read(String text) throws IOException {
        return EnvFile.read(Files.writeString(folder.resolve("env"), text), warnings::add);
    }
}
