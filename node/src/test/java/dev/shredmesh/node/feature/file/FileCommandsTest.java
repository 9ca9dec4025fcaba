package dev.shredmesh.node.feature.file;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.github.luben.zstd.Zstd;
import dev.shredmesh.node.fixture.NodeProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.agrona.CloseHelper;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Tag("wiring")
class FileCommandsTest {
    private FileHost alice;
    private FileHost bob;

    @BeforeAll
    void start(@TempDir Path top) throws IOException {
        alice = new FileHost(top, "alice");
        bob = new FileHost(top, "bob");
        FileHost.connect(alice, bob);
    }

    @AfterAll
    void stop() {
        CloseHelper.closeAll(alice, bob);
    }

    @Test
    void sendExitsOnceTheFileIsVerifiedAndASecondSendChangesNothing() throws IOException {
        Path file = alice.write("my journal.shreds", 1_500_000);

        assertThat(alice.succeed(
                        "send", file.toString(), "BOB", "--parity", "50", "--stripe", "4", "--drill-loss", "20"))
                .contains(
                        "1.5 MB verified",
                        "repaired",
                        "bob (lan)",
                        bob.received("my journal.shreds").toString());

        assertThat(Files.mismatch(file, bob.received("my journal.shreds"))).isNegative();
        assertThat(alice.succeed("send", file.toString(), "bob")).contains("already there");
        assertThat(bob.process.metric("sof_transfer_repaired_chunks_total")).isPositive();
        assertThat(bob.succeed("transfers")).contains("receive", "my journal.shreds", "done");
    }

    @Test
    void aSharedDirectoryIsBrowsedAndDownloadedUntilItIsRemoved() throws IOException {
        alice.succeed(
                "share",
                "add",
                Files.createDirectories(alice.home.resolve("ledger")).toString(),
                "--to",
                "bob");
        Path file = alice.write("ledger/snapshot-1.tar.zst", 700_000);
        assertThat(bob.succeed("browse", "alice")).contains("700.0 kB", "ledger/snapshot-1.tar.zst");

        JsonNode result = bob.json(
                "download",
                "alice:snapshot-1.tar.zst",
                "--dest",
                bob.home.resolve("new/dir").toString());

        assertThat(Files.mismatch(file, bob.home.resolve("new/dir/snapshot-1.tar.zst")))
                .isNegative();
        assertThat(result.path("state").asText()).isEqualTo("done");
        assertThat(result.at("/peers/0/bytes").asLong()).isEqualTo(700_000);
        assertThat(alice.succeed("share", "list")).contains("as ledger, with bob");
        alice.succeed("share", "remove", "ledger");
        assertThat(bob.fail("download", "alice:snapshot-1.tar.zst")).contains("no file named", "browse");
    }

    @Test
    void snapshotFetchTakesTheNewestWholePairFromAFolderAsAValidatorLeavesIt() throws IOException {
        byte[] archive = Zstd.compress(Files.readAllBytes(bob.write("noise", 300_000)));
        byte[] stump = Arrays.copyOf(archive, 100_000);
        Path theirs =
                Files.createDirectories(bob.home.resolve("snapshots/remote")).getParent();
        Path ours = Files.createDirectories(alice.home.resolve("fetched"));
        String full = "snapshot-1000-Cd.tar.zst";
        String incremental = "incremental-snapshot-1000-1100-Jk.tar.zst";
        String[] fetch = {"snapshot", "fetch", "--peers", "bob", "--dest", ours.toString()};
        assertThat(alice.fail(fetch)).contains("no whole full snapshot", "share add");
        for (String name : List.of(
                full,
                "remote/" + full,
                incremental,
                "snapshot-900-Ab.tar.zst",
                "incremental-snapshot-900-1300-Ef.tar.zst")) {
            Files.write(theirs.resolve(name), archive);
        }
        Files.write(theirs.resolve("remote/incremental-snapshot-1000-1200-Mn.tar.zst"), new byte[0]);
        Files.write(theirs.resolve("incremental-snapshot-1000-1150-Pq.tar.zst"), stump);
        Files.write(theirs.resolve("snapshot-2000-Rs.tar.zst"), stump);
        Files.write(ours.resolve(full), stump);
        bob.succeed("share", "add", theirs.toString());

        JsonNode result = alice.json(fetch);

        assertThat(ours.toFile().list()).containsExactlyInAnyOrder(full, incremental);
        assertThat(ours.resolve(full)).hasBinaryContent(archive);
        assertThat(ours.resolve(incremental)).hasBinaryContent(archive);
        assertThat(result.at("/full/wire_bytes").asLong()).isEqualTo(archive.length);
        assertThat(result.path("warnings")).hasSize(2);

        Files.write(ours.resolve("snapshot-3000-Tu.tar.zst"), stump);
        NodeProcess.Result again = alice.run(fetch);
        assertThat(again.out()).contains(full + " (300.0 kB) is already there");
        assertThat(again.err()).contains("snapshot-3000-Tu.tar.zst is empty or cut off, and a validator may choose it");
        bob.succeed("share", "remove", "snapshots");
    }

    @Test
    void snapshotFetchLooksOnceMoreForANewerIncremental() throws IOException {
        bob.write("busy/snapshot-10-A.tar.zst", 1000);
        bob.write("busy/incremental-snapshot-10-20-B.tar.zst", 400_000);
        bob.succeed("share", "add", bob.home.resolve("busy").toString());
        Path ours = alice.home.resolve("newer");
        CompletableFuture<String> fetch = CompletableFuture.supplyAsync(() ->
                alice.succeed("snapshot", "fetch", "--peers", "bob", "--dest", ours.toString(), "--rate", "200KB"));
        await().atMost(NodeProcess.PATIENCE)
                .until(() -> alice.succeed("transfers").contains("snapshot-10-20-B"));

        Files.move(bob.write("next", 1000), bob.home.resolve("busy/incremental-snapshot-10-30-C.tar.zst"));

        assertThat(fetch.join()).contains("snapshot-10-20-B", "snapshot-10-30-C");
        bob.succeed("share", "remove", "busy");
    }

    @Test
    void aDetachedTransferShowsInStatusAndCanBeCancelled() throws IOException {
        String[] slowSend = {"send", alice.write("slow", 30_000_000).toString(), "bob", "--rate", "64KB", "--detach"};
        String id = alice.succeed(slowSend).strip();

        assertThat(alice.succeed(slowSend).strip())
                .as("the same order joins it")
                .isEqualTo(id);
        assertThat(alice.process.status().at("/transfers/active/0/id").asText()).isEqualTo(id);
        assertThat(alice.succeed("cancel", id)).contains("cancelled");
        assertThat(alice.fail("transfers", id, "--wait")).contains("cancelled");
        assertThat(alice.fail("cancel", id)).contains("already ended");
    }

    @Test
    void errorsNameTheCauseAndTheNextStep() {
        String here = alice.home.toString();
        assertThat(alice.fail("send", here, "carol")).contains("no peer is named carol", "peer add");
        assertThat(alice.fail("send", here + "/absent", "bob")).contains("no such file");
        assertThat(alice.fail("send", here, "bob", "--parity", "50", "--stripe", "200"))
                .contains("256 shards");
        assertThat(alice.fail("send", here, "bob", "--rate", "fast")).contains("--rate fast", "expected a size");
        assertThat(alice.fail("download", "bob")).contains("PEER:NAME");
        assertThat(alice.fail("download", "bob:../x")).contains("'..'");
        assertThat(alice.fail("download", "bob:x", "--root", "12")).contains("64 hexadecimal digits");
        assertThat(alice.fail("cancel", "12345678")).contains("shredmesh transfers");
    }
}
