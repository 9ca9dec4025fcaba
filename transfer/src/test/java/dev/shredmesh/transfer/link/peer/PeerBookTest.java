package dev.shredmesh.transfer.link.peer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PeerBookTest {
    private final Pubkey key = Identity.generate().pubkey();

    @TempDir
    Path directory;

    @Test
    void aPeerIsFoundByAnySpellingAfterARestartAndCanMove() throws IOException {
        new PeerBook(directory).add(new KnownPeer("Zürich-1", key, null));
        new PeerBook(directory).add(new KnownPeer("zürich-1", key, "host:1"));
        PeerBook book = new PeerBook(directory);
        book.reload();

        assertThat(book.all()).containsExactly(new KnownPeer("zürich-1", key, "host:1"));
        assertThat(book.find("ZÜRICH-1")).isPresent().isEqualTo(book.find(key.toString()));
    }

    @Test
    void aNameOrKeyIsNeverTakenOverSilently() throws IOException {
        PeerBook book = new PeerBook(directory);
        book.add(new KnownPeer("a", key, null));

        assertThatThrownBy(() -> book.add(new KnownPeer("b", key, null))).hasMessageContaining("peer remove a");
        assertThatThrownBy(() -> book.add(new KnownPeer("A", Identity.generate().pubkey(), null)))
                .hasMessageContaining("peer remove a");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "a:b", "a,b", "-a", "a b", "a\n", "../a"})
    void aNameThatACommandCouldNotSayIsRefused(String name) {
        assertThatThrownBy(() -> new KnownPeer(name, key, null)).isInstanceOf(IllegalArgumentException.class);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "[",
                "[]",
                "{\"version\":2,\"peers\":[]}",
                "{\"version\":1,\"peers\":[{\"name\":\"a\",\"key\":\"0\"}]}"
            })
    void aDamagedOrNewerFileIsRefusedAndKept(String content) throws IOException {
        PeerBook book = new PeerBook(directory);
        Files.writeString(book.file(), content);

        assertThatThrownBy(() -> book.add(new KnownPeer("a", key, null))).isInstanceOf(IOException.class);
        assertThat(book.file()).hasContent(content);
    }

    @Test
    void aFileSavedByAWindowsEditorIsRead() throws IOException {
        PeerBook book = new PeerBook(directory);
        book.add(new KnownPeer("a", key, null));
        Files.writeString(book.file(), "\uFEFF" + Files.readString(book.file()).replace("\n", "\r\n"));

        book.reload();

        assertThat(book.nameOf(key)).isEqualTo("a");
    }
}
