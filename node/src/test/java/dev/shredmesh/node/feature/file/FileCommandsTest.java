package dev.shredmesh.node.feature.file;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.wire.fixture.Vectors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.agrona.CloseHelper;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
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

    /** The page's script, with a {@code shredmesh} that replays a listing and records what is downloaded. */
    @Test
    void theSnapshotPagePicksTheNewestFullSnapshotAndItsOwnIncremental() throws IOException, InterruptedException {
        for (String name : List.of(
                "snapshot-900-Ab.tar.zst",
                "snapshot-1000-Cd.tar.zst",
                "incremental-snapshot-900-1200-Ef.tar.zst",
                "incremental-snapshot-1000-1050-Gh.tar.zst",
                "incremental-snapshot-1000-1100-Jk.tar.zst")) {
            bob.write("snapshots/" + name, 1);
        }
        bob.succeed("share", "add", bob.home.resolve("snapshots").toString());
        Path listing = Files.writeString(alice.home.resolve("listing"), alice.succeed("browse", "bob"));
        String page = Files.readString(Vectors.checkout().resolve("docs/transfers.md"));
        String script = page.substring(page.indexOf("#!/bin/sh"), page.lastIndexOf("```"));
        String stand = "shredmesh() { if [ $1 = browse ]; then cat '" + listing + "'; else echo $2; fi; }\n";

        Process shell = new ProcessBuilder("sh", "-c", stand + script)
                .redirectErrorStream(true)
                .start();

        assertThat(shell.inputReader().lines())
                .containsExactly("lon:snapshot-1000-Cd.tar.zst", "lon:incremental-snapshot-1000-1100-Jk.tar.zst");
        assertThat(shell.waitFor()).isZero();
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
