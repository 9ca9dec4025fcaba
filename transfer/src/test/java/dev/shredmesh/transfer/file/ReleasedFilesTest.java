package dev.shredmesh.transfer.file;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.transfer.file.engine.TransferStatus;
import dev.shredmesh.transfer.file.share.Share;
import dev.shredmesh.transfer.file.share.ShareBook;
import dev.shredmesh.transfer.link.grant.Grant;
import dev.shredmesh.transfer.link.grant.GrantFile;
import dev.shredmesh.transfer.link.peer.KnownPeer;
import dev.shredmesh.transfer.link.peer.PeerBook;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Files that the first release wrote, in {@code resources/released}. */
class ReleasedFilesTest {
    private static final Pubkey ALICE = Pubkey.parse("5PG4QqscRpTrbLo4kwCY1Lfo9csHSHN2is8Y3qdSEvJp");
    private static final Pubkey BOB = Pubkey.parse("GbWmCH6EHeHKmLfAQQF9JcRaTfuixorkumdtMqZZp4FL");

    @TempDir
    Path dir;

    @Test
    void peersSharesAndGrantsOpenWhole() throws IOException {
        for (String name : List.of("peers.json", "shares.json", "grants.json")) {
            Files.write(dir.resolve(name), released(name));
        }
        PeerBook peers = new PeerBook(dir);
        ShareBook shares = new ShareBook(dir);
        peers.reload();
        shares.load();

        assertThat(peers.all()).containsExactly(new KnownPeer("bob", BOB, "127.0.0.1:13002"));
        assertThat(shares.all()).containsExactly(new Share("file", Path.of("/srv/file"), Set.of(BOB)));
        assertThat(new GrantFile(dir, Runnable::run).load())
                .containsExactly(new Grant(BOB, 5_000_000_000L, 0, Grant.UNLIMITED));
    }

    @ParameterizedTest
    @CsvSource({"send, 404331", "download, 151074"})
    void aCheckpointResumes(String kind, int heldBytes) throws IOException {
        byte[] content = Cluster.noise(1_000_000, 1);
        byte[] checkpoint = released(kind + ".checkpoint");
        String staging = "received/.shredmesh-partial/" + HexFormat.of().formatHex(checkpoint, 8, 40);
        try (Cluster cluster = new Cluster(dir)) {
            Cluster.Node alice = cluster.node("alice", ALICE, 0).share("file", content);
            Cluster.Node bob = cluster.node("bob");
            bob.write(staging + "/checkpoint", checkpoint);
            bob.write(staging + "/0.part", Arrays.copyOf(Arrays.copyOf(content, heldBytes), content.length));

            TransferStatus status = cluster.succeed(
                    kind.equals("send") ? alice.send(alice.home.resolve("file"), bob) : bob.download("file", alice));

            assertThat(status.resumedBytes()).isEqualTo(heldBytes);
            assertThat(status.wireBytes()).isLessThan(content.length - heldBytes + 1000);
            bob.assertReceived("file", content);
        }
    }

    private byte[] released(String name) throws IOException {
        try (InputStream in = getClass().getResourceAsStream("/released/" + name)) {
            return in.readAllBytes();
        }
    }
}
