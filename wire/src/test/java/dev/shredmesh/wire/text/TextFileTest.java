package dev.shredmesh.wire.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TextFileTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void everyEncodingAndLineEndingGivesTheSameText(String charset) throws IOException {
        for (String mark : List.of("", "\uFEFF")) {
            for (String end : List.of("\n", "\r\n", "\r")) {
                byte[] bytes =
                        (mark + "a\u00A0\u00E9" + end + end + "b\u200B" + end).getBytes(Charset.forName(charset));
                assertThat(read(bytes)).isEqualTo("a \u00E9\n\nb\n");
            }
        }
    }

    @Test
    void aLineEndingSplitBetweenTwoReadsIsOneEnding() throws IOException {
        assertThat(read("ab\r\n\r\nc".repeat(9000).getBytes(UTF_8))).isEqualTo("ab\n\nc".repeat(9000));
    }

    @Test
    void bytesOfAnotherEncodingAreMarked() throws IOException {
        assertThat(read(new byte[] {'a', (byte) 0xE9, 'b'})).isEqualTo("a" + TextFile.UNDECODED + "b");
    }

    @Test
    void binaryFilesLongFilesAndFoldersAreRefused() {
        assertThatThrownBy(() -> read(new byte[100])).hasMessage("not a text file");
        assertThatThrownBy(() -> read("x".repeat(100_001).getBytes(UTF_8))).hasMessageStartingWith("too long");
        assertThatThrownBy(() -> TextFile.read(folder, 10)).hasMessage("is a directory");
    }

    private String read(byte[] bytes) throws IOException {
        return TextFile.read(Files.write(folder.resolve("text"), bytes), 100_000);
    }
}
