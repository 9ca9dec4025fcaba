package dev.shredmesh.node.feature.file;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.fixture.NodeProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.agrona.CloseHelper;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** Real processes, ended with SIGKILL in the middle of a transfer. */
@Tag("slow")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class KillTest {
    private static final int BYTES = 12_000_000;

    private FileHost alice;
    private FileHost bob;
    private FileHost carol;

    @BeforeAll
    void start(@TempDir Path top) throws IOException {
        alice = new FileHost(top, "alice");
        bob = new FileHost(top, "bob");
        carol = new FileHost(top, "carol");
        FileHost.connect(alice, bob, carol);
    }

    @AfterAll
    void stop() {
        CloseHelper.closeAll(alice, bob, carol);
    }

    @Test
    void aSendOutlivesItsReceiver() throws IOException {
        Path file = alice.write("first", BYTES);
        String id = alice.succeed("send", file.toString(), "bob", "--rate", "3MB", "--detach")
                .strip();
        bob.awaitCheckpoint();
        bob.restart();

        assertResumed(alice.json("transfers", id, "--wait"), file);
    }

    @Test
    void aKilledSenderTakesItsSendUpAgain() throws IOException {
        Path file = alice.write("second", BYTES);
        String id = alice.succeed("send", file.toString(), "bob", "--rate", "3MB", "--parity", "10", "--detach")
                .strip();
        bob.awaitCheckpoint();
        alice.restart();

        assertResumed(alice.json("transfers", id, "--wait"), file);
    }

    @Test
    void aKilledDownloadResumesAndOutlivesOneOfItsSources() throws IOException {
        Path file = alice.write("third", BYTES);
        alice.succeed("share", "add", file.toString());
        carol.succeed("share", "add", file.toString());
        bob.succeed("download", "alice:third", "--peers", "carol", "--rate", "1MB", "--detach");
        bob.awaitCheckpoint();
        bob.restart();
        String id = bob.succeed("download", "alice:third", "--peers", "carol", "--rate", "4MB", "--detach")
                .strip();
        await().atMost(NodeProcess.PATIENCE)
                .until(() -> bob.json("transfers", id).at("/peers/1/bytes").asLong() > 0);
        carol.process.kill();

        assertResumed(bob.json("transfers", id, "--wait"), file);
    }

    @Test
    void aRestartedDownloadDoesWithoutItsFirstPeer() throws IOException {
        Path file = carol.write("fourth", 1_500_000);
        carol.restart();
        carol.succeed("share", "add", file.toString());
        alice.succeed("share", "add", file.toString(), "--name", "a copy");
        String id = bob.succeed("download", "carol:fourth", "--peers", "alice", "--rate", "250KB", "--detach")
                .strip();
        bob.awaitCheckpoint();
        await().atMost(NodeProcess.PATIENCE).until(() -> Files.readString(bob.home.resolve("data/transfers.json"))
                .matches("(?s).*\"root\" : \"\\w{64}.*"));
        carol.succeed("share", "remove", "fourth");
        carol.succeed("peer", "remove", "bob");
        bob.restart();

        assertResumed(bob.json("transfers", id, "--wait"), file);
        carol.add(bob);
    }

    /** The limit on file size makes writes fail as a full disk does, and needs no privilege. */
    @Test
    void aDiskThatRefusesWritesIsAClearErrorAndTheSendResumesLater() throws IOException {
        Path directory = alice.write("tree/1 small", 1_000_000).getParent();
        Path large = alice.write("tree/2 naïve 快照".replaceAll(isUtf8() ? "\0" : "\\P{ASCII}", "_"), BYTES);
        bob.restart("prlimit", "--fsize=9000000");
        assertThat(alice.fail("send", directory.toString(), "bob")).contains("bob says", "too large");
        assertThat(bob.received("tree")).doesNotExist();
        bob.awaitCheckpoint();

        bob.restart();

        assertThat(alice.json("send", directory.toString(), "bob")
                        .path("resumed_bytes")
                        .asLong())
                .isPositive();
        assertThat(Files.mismatch(large, bob.received("tree").resolve(large.getFileName())))
                .isNegative();
    }

    private static boolean isUtf8() {
        return "UTF-8".equals(System.getProperty("sun.jnu.encoding"));
    }

    private void assertResumed(JsonNode result, Path file) throws IOException {
        assertThat(result.path("resumed_bytes").asLong()).as(result.toString()).isPositive();
        assertThat(Files.mismatch(file, bob.received(file.getFileName().toString())))
                .isNegative();
        assertThat(bob.received(".shredmesh-partial")).doesNotExist();
    }
}
