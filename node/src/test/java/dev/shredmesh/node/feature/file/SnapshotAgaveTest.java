package dev.shredmesh.node.feature.file;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.shredmesh.node.fixture.agave.AgaveCluster;
import dev.shredmesh.node.fixture.agave.OnAgave;
import dev.shredmesh.node.fixture.agave.Shape;
import dev.shredmesh.node.fixture.agave.Validator;
import dev.shredmesh.transfer.file.snapshot.Snapshot;
import dev.shredmesh.transfer.file.snapshot.SnapshotChoice;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@OnAgave(Shape.ONE_TOWER)
class SnapshotAgaveTest {
    @Test
    void agaveStartsFromTheFetchedFolder(AgaveCluster cluster, @TempDir Path top) throws IOException {
        Path theirs = Files.createDirectory(top.resolve("theirs"));
        Path ours = Files.createDirectory(top.resolve("ours"));
        try (FileHost alice = new FileHost(top, "alice");
                FileHost bob = new FileHost(top, "bob")) {
            // The test validator writes no incremental snapshots.
            Validator writer = cluster.follower(
                    "--full-snapshot-interval-slots 12 --snapshot-interval-slots 3 --snapshots " + theirs);
            await().atMost(AgaveCluster.PATIENCE).ignoreExceptions().until(() -> hasIncremental(theirs));
            writer.kill();
            SnapshotChoice choice = listed(theirs);
            Snapshot full = choice.full().get(0);
            byte[] archive = Files.readAllBytes(Path.of(full.path()));
            byte[] stump = Arrays.copyOf(archive, archive.length / 2);
            Files.write(ours.resolve(full.name()), stump);
            Files.write(
                    theirs.resolve("snapshot-" + (full.slot() + 1000) + "-"
                            + alice.process.awaitStarted().pubkey() + ".tar.zst"),
                    stump);
            FileHost.connect(alice, bob);
            alice.succeed("share", "add", theirs.toString());

            bob.succeed("snapshot", "fetch", "--peers", "alice", "--dest", ours.toString());

            // Cut off from every shred, it can have its slot from nothing but the archives.
            cluster.drop("meta l4proto udp udp dport 8150-9999");
            long newest = choice.incrementalOn(full, full.slot()).stream()
                    .findFirst()
                    .orElse(full)
                    .slot();
            assertThat(cluster.follower("--snapshots " + ours).slot("processed"))
                    .isEqualTo(newest);
        }
    }

    private static boolean hasIncremental(Path folder) throws IOException {
        SnapshotChoice choice = listed(folder);
        return choice.full().stream().limit(1).anyMatch(full -> !choice.incrementalOn(full, full.slot())
                .isEmpty());
    }

    private static SnapshotChoice listed(Path folder) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return new SnapshotChoice(files.flatMap(file ->
                            Snapshot.of("", file.toString(), file.toFile().length()).stream())
                    .toList());
        }
    }
}
