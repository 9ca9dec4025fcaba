package dev.shredmesh.node.feature.file;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** This build beside the first release, whose launcher {@code SHREDMESH_RELEASED} names. */
@Tag("slow")
class ReleasedPeerTest {
    private static final int BYTES = 6_000_000;

    @Test
    void theyArePeersBothWaysAndAnUpgradeResumesItsTransfers(@TempDir Path top) throws IOException {
        String launcher = System.getenv("SHREDMESH_RELEASED");
        assumeTrue(launcher != null, "SHREDMESH_RELEASED is not set");
        try (FileHost old = new FileHost(
                        top, "old", "sh", "-c", "JAVA_OPTS=-XX:TieredStopAtLevel=1 exec \"$0\" run", launcher);
                FileHost now = new FileHost(top, "now")) {
            FileHost.connect(old, now);
            exchange(old, now, "by TCP");
            exchange(now, old, "by TCP");

            // With no address, a node's streams run on the QUIC connection that is there.
            old.succeed("peer", "add", "now", now.process.pubkey().toString());
            exchange(old, now, "by QUIC");
            old.add(now);
            now.succeed("peer", "add", "old", old.process.pubkey().toString());
            exchange(now, old, "by QUIC");
            now.add(old);

            Path sent = now.write("sent", 1_500_000);
            Path fetched = now.write("fetched", 1_500_001);
            now.succeed("share", "add", fetched.toString());
            String send = now.succeed("send", sent.toString(), "old", "--rate", "250KB", "--detach")
                    .strip();
            String download = old.succeed("download", "now:fetched", "--rate", "250KB", "--detach")
                    .strip();
            old.awaitCheckpoints(2);
            old.restart();

            assertThat(now.json("transfers", send, "--wait")
                            .path("resumed_bytes")
                            .asLong())
                    .isPositive();
            assertThat(old.json("transfers", download, "--wait")
                            .path("resumed_bytes")
                            .asLong())
                    .isPositive();
            assertThat(old.received("sent")).hasSameBinaryContentAs(sent);
            assertThat(old.received("fetched")).hasSameBinaryContentAs(fetched);
        }
    }

    private static void exchange(FileHost caller, FileHost other, String name) throws IOException {
        Path pushed = caller.write("pushed " + name, BYTES);
        Path pulled = other.write("pulled " + name, BYTES + 1);
        other.succeed("share", "add", pulled.toString());

        caller.succeed("send", pushed.toString(), other.name);
        caller.succeed("download", other.name + ":pulled " + name);

        assertThat(Files.mismatch(pushed, other.received("pushed " + name))).isNegative();
        assertThat(Files.mismatch(pulled, caller.received("pulled " + name))).isNegative();
    }
}
