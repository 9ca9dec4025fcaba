package dev.shredmesh.transfer.file;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.transfer.file.engine.Placement;
import dev.shredmesh.transfer.file.engine.Transfer;
import dev.shredmesh.transfer.file.engine.TransferStatus;
import dev.shredmesh.transfer.file.engine.TransferStatus.State;
import dev.shredmesh.transfer.file.send.SendRequest;
import dev.shredmesh.transfer.file.stripe.StripeLayout;
import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.PathKind;
import dev.shredmesh.transfer.link.Preflight;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SendTest {
    private static final byte[] CONTENT = Cluster.noise(4_000_000, 1);

    private Cluster cluster;
    private Cluster.Node alice;
    private Cluster.Node bob;
    private Path file;

    @BeforeEach
    void start(@TempDir Path top) throws IOException {
        cluster = new Cluster(top);
        alice = cluster.node("alice");
        bob = cluster.node("bob");
        file = alice.write("snapshot.tar.zst", CONTENT);
    }

    @AfterEach
    void stop() {
        cluster.close();
        assertThat(alice.host.openStreams()).isZero();
    }

    @Test
    void aFileArrivesWithItsModeAndTime() throws IOException {
        Files.setAttribute(file, "unix:mode", Integer.parseInt("4440", 8));
        TransferStatus sent = cluster.succeed(alice.send(file, bob));

        bob.assertReceived("snapshot.tar.zst", CONTENT);
        Path copy = Path.of(sent.path());
        assertThat((int) Files.getAttribute(copy, "unix:mode") & 0xFFF).isEqualTo(Integer.parseInt("440", 8));
        assertThat(Files.getLastModifiedTime(copy)).isEqualTo(Files.getLastModifiedTime(file));
        assertThat(bob.engines.transfers().all().get(0).status().root()).isEqualTo(sent.root());
    }

    @Test
    void aDirectoryArrivesWithEmptyFilesAndDirectoriesAndWithoutLinks() throws IOException {
        alice.write("tree/a/big", CONTENT);
        alice.write("tree/a/empty", new byte[0]);
        for (int i = 0; i < 20; i++) {
            alice.write("tree/b/.small" + i, Cluster.noise(1000 * i, i));
        }
        Files.createDirectories(alice.home.resolve("tree/c/nothing"));
        Files.createSymbolicLink(alice.home.resolve("tree/link"), file);

        TransferStatus sent = cluster.succeed(alice.send(alice.home.resolve("tree"), bob));

        assertThat(bob.receivedFiles()).hasSize(22).allSatisfy(name -> assertThat(bob.received.resolve(name))
                .hasSameBinaryContentAs(alice.home.resolve(name)));
        assertThat(bob.received.resolve("tree/c/nothing")).isEmptyDirectory();
        assertThat(sent.warnings()).singleElement().asString().contains("1 left out");
        assertThat(cluster.succeed(alice.send(alice.home.resolve("tree"), bob)).message())
                .isEqualTo(Placement.ALREADY_THERE);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 65_536, 65_537})
    void tinyFilesArriveWithParity(int size) throws IOException {
        byte[] content = Cluster.noise(size, size);
        cluster.succeed(alice.sendWithParity(alice.write("tiny", content), bob, StripeLayout.DEFAULT, 8, 0));
        bob.assertReceived("tiny", content);
    }

    @Test
    void compressibleDataTakesFewerBytesOnTheWire() throws IOException {
        byte[] text = "slot 123456 shred 42\n".repeat(100_000).getBytes(StandardCharsets.UTF_8);
        assertThat(cluster.succeed(alice.send(alice.write("journal", text), bob))
                        .wireBytes())
                .isLessThan(text.length / 20);
        bob.assertReceived("journal", text);
    }

    @Test
    void sendingTheSameFileAgainMovesOnlyHashes() throws IOException {
        cluster.succeed(alice.send(file, bob));
        TransferStatus again = cluster.succeed(alice.send(file, bob));

        assertThat(again.message()).isEqualTo(Placement.ALREADY_THERE);
        assertThat(again.wireBytes()).isLessThan(5000);
        assertThat(bob.receivedFiles()).containsExactly("snapshot.tar.zst");
    }

    @Test
    void aDifferentFileOfTheSameNameAndSizeIsNeverOverwritten() throws IOException {
        byte[] other = CONTENT.clone();
        other[other.length - 1]++;
        bob.write("received/snapshot.tar.zst", other);

        assertThat(cluster.succeed(alice.send(file, bob)).path()).endsWith("/snapshot (1).tar.zst");
        assertThat(cluster.succeed(alice.send(file, bob)).message()).isEqualTo(Placement.ALREADY_THERE);

        bob.assertReceived("snapshot.tar.zst", other);
        bob.assertReceived("snapshot (1).tar.zst", CONTENT);
        assertThat(bob.receivedFiles()).hasSize(2);
    }

    @Test
    void nothingIsWrittenThroughALinkInTheReceiveDirectory() throws IOException {
        Path outside = Files.createDirectories(bob.home.resolve("outside"));
        Files.createSymbolicLink(Files.createDirectories(bob.received).resolve("tree"), outside);
        Files.createSymbolicLink(bob.received.resolve("snapshot.tar.zst"), outside.resolve("target"));
        alice.write("tree/file", new byte[10]);

        assertThat(cluster.failure(alice.send(alice.home.resolve("tree"), bob))).contains("is a link");
        cluster.succeed(alice.send(file, bob));
        assertThat(outside).isEmptyDirectory();
    }

    @Test
    void parityIsSpentOnlyAfterChunksWereLost() throws IOException {
        alice.host.path = PathKind.DIRECT;
        cluster.succeed(alice.send(file, bob));
        assertThat(alice.metrics.value("sof_transfer_parity_bytes_total")).isZero();

        alice.tamper(
                MessageKind.CHUNK, chunk -> chunk.put(100, (byte) (chunk.get(100) ^ (chunk.getInt(1) == 7 ? 1 : 0))));
        assertThat(cluster.succeed(alice.send(alice.write("other", CONTENT), bob))
                        .repairedChunks())
                .isOne();
        assertThat(alice.metrics.value("sof_transfer_retries_total")).isOne();
    }

    @Test
    void aFolderThatIsBeingWrittenIsSentAsItStood() throws IOException {
        Path gone = alice.write("live/1", new byte[1000]);
        Path log = alice.write("live/2", CONTENT);
        Transfer transfer = slowly(log.getParent());
        cluster.untilPercent(transfer, 5);

        Files.delete(gone);
        Files.write(log, new byte[1000], StandardOpenOption.APPEND);
        alice.write("live/3", new byte[1]);

        assertThat(cluster.succeed(transfer).warnings())
                .singleElement()
                .asString()
                .endsWith("at the start: live/2");
        assertThat(bob.receivedFiles()).containsExactly("live/1", "live/2");
        bob.assertReceived("live/2", CONTENT);
    }

    @Test
    void aGrowingFolderResumesAfterALostLink() throws IOException {
        Path log = alice.write("live/log", CONTENT);
        Transfer transfer = slowly(log.getParent());
        cluster.untilPercent(transfer, 50);

        Files.write(log, new byte[1000], StandardOpenOption.APPEND);
        alice.host.disconnect(new LinkFailure(LinkFailure.Kind.LOST, "cut"));

        assertThat(cluster.succeed(transfer).resumedBytes()).isPositive();
        bob.assertReceived("live/log", CONTENT);
    }

    @Test
    void aFileOfAFolderThatIsRewrittenIsNamedAndNothingIsLeft() throws IOException {
        alice.write("live/1", new byte[1000]);
        Path mapped = Files.setLastModifiedTime(alice.write("live/2", CONTENT), FileTime.fromMillis(0));
        Transfer transfer = slowly(mapped.getParent());
        cluster.untilPercent(transfer, 20);

        Files.write(mapped, new byte[8], StandardOpenOption.WRITE);

        assertThat(cluster.failure(transfer)).startsWith("live/2 changed");
        cluster.settle();
        assertThat(bob.received).isEmptyDirectory();
    }

    @ParameterizedTest
    @CsvSource({"100, 0, 100", "100, 0, 150", "300000, 0, 300050", "300000, 299999, 300050", "100000, 70000, 100050"})
    void aFileThatIsRewrittenBeforeItsTurnIsNamed(int size, int changedAt, int newSize) throws IOException {
        alice.write("live/1", CONTENT);
        Path later = Files.setLastModifiedTime(alice.write("live/2", new byte[size]), FileTime.fromMillis(0));
        Transfer transfer = slowly(later.getParent());
        cluster.untilPercent(transfer, 5);

        byte[] rewritten = new byte[newSize];
        rewritten[changedAt] = 1;
        Files.write(later, rewritten);

        assertThat(cluster.failure(transfer)).startsWith("live/2 changed");
        cluster.settle();
        assertThat(bob.received).isEmptyDirectory();
    }

    @Test
    void aLogThatIsRewrittenInTheMiddleWhileItIsReadIsNamed() throws IOException {
        Path log = alice.write("live/log", CONTENT);
        Transfer transfer = slowly(log.getParent());
        cluster.untilPercent(transfer, 20);

        byte[] rewritten = Arrays.copyOf(CONTENT, CONTENT.length + 1);
        rewritten[200_000]++;
        Files.write(log, rewritten);

        assertThat(cluster.failure(transfer)).startsWith("live/log changed");
    }

    @Test
    void aLogDoesNotAnswerForItsNeighbour() throws IOException {
        Path neighbour = alice.write("live/1", new byte[1000]);
        Path log = alice.write("live/2", CONTENT);
        Transfer transfer = slowly(log.getParent());
        cluster.untilPercent(transfer, 5);

        Files.write(neighbour, Cluster.noise(1000, 2));
        Files.write(log, new byte[1000], StandardOpenOption.APPEND);

        cluster.succeed(transfer);
        bob.assertReceived("live/1", new byte[1000]);
        bob.assertReceived("live/2", CONTENT);
    }

    @Test
    void aFolderThatIsRewrittenInAnOutageIsListedAgainAndNothingIsLeft() throws IOException {
        alice.write("live/1", CONTENT);
        Path later = alice.write("live/2", new byte[100]);
        Transfer transfer = slowly(later.getParent());
        cluster.untilPercent(transfer, 20);

        alice.host.disconnect(new LinkFailure(LinkFailure.Kind.LOST, "cut"));
        Files.write(later, Cluster.noise(150, 2));

        cluster.succeed(transfer);
        bob.assertReceived("live/2", Cluster.noise(150, 2));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aNewerSendOfAFolderRemovesWhatTheOlderLeftButNotAnothersSend(boolean isOlderOver) throws IOException {
        Path log = alice.write("live/log", CONTENT);
        Cluster.Node carol = cluster.node("carol");
        carol.host.bytesPerSec = 10_000_000;
        Path namesake = carol.write("live/other", CONTENT).getParent();
        Transfer anothers = carol.send(namesake, bob);
        cluster.untilPercent(anothers, 20);
        Failure cancelled = new Failure(Failure.Kind.CANCELLED, "cancelled");
        anothers.stop(cancelled);
        Transfer older = slowly(log.getParent());
        cluster.untilPercent(older, 20);
        if (isOlderOver) {
            older.stop(cancelled);
            cluster.settle();
        }

        alice.write("live/next", new byte[1]);
        cluster.succeed(alice.send(log.getParent(), bob));
        older.stop(cancelled);
        cluster.settle();

        assertThat(cluster.succeed(carol.send(namesake, bob)).resumedBytes()).isPositive();
        bob.assertReceived("live/log", CONTENT);
    }

    @Test
    void sendsThatSitOutAnOutageHoldUpNoOtherPeer() throws IOException {
        List<Transfer> waiting = new ArrayList<>();
        for (int i = 0; i < 5; i++) {
            waiting.add(slowly(alice.write("file" + i, Arrays.copyOf(CONTENT, 800_000))));
        }
        cluster.until(() -> waiting.stream().allMatch(transfer -> transfer.state() == State.RUNNING));
        bob.host.kill();

        cluster.succeed(alice.send(file, cluster.node("carol")));
        cluster.network.loop.runFor(Duration.ofHours(1));
        cluster.node("bob");

        waiting.forEach(cluster::succeed);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void eitherEndsLimitCanBeLiftedUnderWay(boolean isSenders) {
        Cluster.Node slow = cluster.node("slow", 200_000);
        Transfer transfer = isSenders ? slow.send(file, bob) : alice.send(file, slow);
        cluster.untilPercent(transfer, 10);

        slow.engines.limit(0);

        assertThat(cluster.succeed(transfer).elapsedMs())
                .as("20 s at the old limit")
                .isLessThan(6000);
    }

    @Test
    void thePreflightCountsOnCompression() throws IOException {
        alice.host.path = PathKind.RELAYED;
        alice.host.preflight = bytes -> bytes < 100_000
                ? Preflight.CLEAR
                : new Preflight(new LinkFailure(LinkFailure.Kind.CARRIER_LIMIT, "budget"), null);

        cluster.succeed(alice.send(alice.write("zeros", new byte[4_000_000]), bob));
        assertThat(cluster.failure(alice.send(file, bob))).isEqualTo("budget");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 5})
    void lossInEveryStripeIsRepairedWithoutASecondAttempt(int streams) throws IOException {
        TransferStatus sent = cluster.succeed(alice.sendWithParity(file, bob, new StripeLayout(2, 500), streams, 500));

        bob.assertReceived("snapshot.tar.zst", CONTENT);
        assertThat(sent.repairedChunks())
                .as("more stripes than may be in flight")
                .isGreaterThan(8);
        assertThat(bob.metrics.value("sof_transfer_corrupt_chunks_total")).isEqualTo(sent.repairedChunks() / 2);
        assertThat(alice.metrics.value("sof_transfer_retries_total")).isZero();
    }

    @Test
    void aFullStripeIsRebuiltLongBeforeTheTrailer() {
        alice.host.bytesPerSec = 1_000_000;
        Transfer transfer = alice.sendWithParity(file, bob, new StripeLayout(5, 200), 1, 200);
        cluster.until(() -> bob.metrics.value("sof_transfer_repaired_chunks_total") > 0);
        assertThat(transfer.doneBytes()).isLessThan(CONTENT.length / 3);
    }

    @Test
    void aShortLastStripeIsSweptAtTheTrailer() throws IOException {
        assertThat(cluster.succeed(alice.sendWithParity(file, bob, StripeLayout.DEFAULT, 2, 100))
                        .repairedChunks())
                .isPositive();
        assertThat(alice.metrics.value("sof_transfer_retries_total")).isZero();
        bob.assertReceived("snapshot.tar.zst", CONTENT);
    }

    @Test
    void lossBeyondParityNamesTheStripeAndTheRetryFetchesOnlyWhatIsMissing() throws IOException {
        Set<Integer> toCorrupt = new HashSet<>(Set.of(11, 12, 13));
        List<Integer> sentChunks = new ArrayList<>();
        alice.tamper(MessageKind.CHUNK, chunk -> {
            sentChunks.add(chunk.getInt(1));
            if (toCorrupt.remove(chunk.getInt(1))) {
                chunk.put(100, (byte) ~chunk.get(100));
            }
        });

        TransferStatus sent = cluster.succeed(alice.sendWithParity(file, bob, new StripeLayout(10, 200), 1, 0));

        assertThat(sent.warnings()).containsExactly("bob says: stripe 1 lost 3 chunks and has parity for 2");
        assertThat(sentChunks.subList((int) sentChunks.stream().distinct().count(), sentChunks.size()))
                .containsExactly(11, 12, 13);
        bob.assertReceived("snapshot.tar.zst", CONTENT);
    }

    @Test
    void aCorruptParityShardCountsAsLostAndAnotherServes() throws IOException {
        alice.tamper(
                MessageKind.PARITY,
                shard -> shard.put(100, (byte) (shard.get(100) ^ (shard.getInt(1) % 3 == 0 ? 1 : 0))));
        cluster.succeed(alice.sendWithParity(file, bob, new StripeLayout(10, 300), 1, 100));
        assertThat(alice.metrics.value("sof_transfer_retries_total")).isZero();
        bob.assertReceived("snapshot.tar.zst", CONTENT);
    }

    @Test
    void aPathThatAlwaysCorruptsEndsInAnErrorAndNoFile() throws IOException {
        alice.tamper(MessageKind.CHUNK, chunk -> chunk.put(100, (byte) ~chunk.get(100)));
        Transfer transfer = alice.send(file, bob);

        assertThat(cluster.failure(transfer)).contains("stripe 0 lost");
        assertThat(transfer.status().warnings()).first().asString().contains("corrupt");
        assertThat(bob.receivedFiles()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 30, 60, 100})
    void aLostLinkResumesFromTheCheckpoint(int percent) throws IOException {
        alice.host.bytesPerSec = 10_000_000;
        Transfer transfer = alice.send(file, bob);
        cluster.untilPercent(transfer, percent);
        alice.host.disconnect(new LinkFailure(LinkFailure.Kind.LOST, "cut"));

        assertThat(cluster.succeed(transfer).resumedBytes()).isGreaterThanOrEqualTo(CONTENT.length / 100L * percent);
        assertThat(bob.metrics.value("sof_transfer_received_bytes_total")).isLessThan(CONTENT.length + 10_000);
        bob.assertReceived("snapshot.tar.zst", CONTENT);
    }

    @Test
    void aSenderThatIsBackBeforeItsOldStreamsTimeOutTakesOver() throws IOException {
        alice.host.bytesPerSec = 10_000_000;
        cluster.untilPercent(alice.send(file, bob), 50);

        assertThat(cluster.succeed(alice.send(file, bob)).resumedBytes()).isGreaterThan(CONTENT.length / 3);
        bob.assertReceived("snapshot.tar.zst", CONTENT);
    }

    @Test
    void aSilentPeerIsGivenUpAndTriedAgain() throws IOException {
        alice.host.bytesPerSec = 10_000_000;
        Transfer transfer = alice.send(file, bob);
        cluster.untilPercent(transfer, 30);
        bob.host.stalled = true;
        cluster.until(() -> transfer.state() == State.WAITING);
        bob.host.stalled = false;

        cluster.succeed(transfer);
        bob.assertReceived("snapshot.tar.zst", CONTENT);
    }

    @Test
    void aDamagedCheckpointStartsOver() throws IOException {
        cancelAtHalf();
        byte[] checkpoint = Files.readAllBytes(bob.partial("checkpoint"));
        checkpoint[checkpoint.length - 5] ^= 0x40;
        Files.write(bob.partial("checkpoint"), checkpoint);

        assertThat(cluster.succeed(alice.send(file, bob)).resumedBytes()).isZero();
        bob.assertReceived("snapshot.tar.zst", CONTENT);
    }

    @Test
    void aDamagedPartialFileIsNotTrusted() throws IOException {
        cancelAtHalf();
        Files.write(bob.partial("0.part"), new byte[1000], StandardOpenOption.WRITE);

        assertThat(cluster.succeed(alice.send(file, bob)).wireBytes()).isLessThan(CONTENT.length * 2L / 3);
        bob.assertReceived("snapshot.tar.zst", CONTENT);
    }

    @Test
    void aSourceEditedBetweenAttemptsArrivesAsItIsNow() throws IOException {
        cancelAtHalf();
        byte[] edited = Cluster.noise(CONTENT.length, 2);
        Files.write(file, edited);

        cluster.succeed(alice.send(file, bob));
        bob.assertReceived("snapshot.tar.zst", edited);
    }

    @ParameterizedTest
    @ValueSource(ints = {1000, 4_000_000, 5_000_000})
    void aSourceThatChangesMeanwhileIsAnError(int newSize) throws IOException {
        Files.setLastModifiedTime(file, FileTime.fromMillis(0));
        Transfer transfer = slowly(file);
        cluster.untilPercent(transfer, 5);
        Files.write(file, Cluster.noise(newSize, 2));

        assertThat(cluster.failure(transfer)).contains("snapshot.tar.zst changed");
        cluster.settle();
        assertThat(bob.received).isEmptyDirectory();
    }

    @Test
    void thePreflightIsToldWhatIsMissingWithItsParity() throws IOException {
        cancelAtHalf();
        List<Long> asked = new ArrayList<>();
        alice.host.path = PathKind.RELAYED;
        alice.host.preflight = bytes -> {
            asked.add(bytes);
            return new Preflight(null, "no grant is cached");
        };

        TransferStatus sent = cluster.succeed(alice.sendWithParity(file, bob, StripeLayout.DEFAULT, 0, 0));

        assertThat(asked).singleElement().satisfies(bytes -> assertThat(bytes)
                .isBetween(CONTENT.length - sent.resumedBytes() + 100_000, CONTENT.length * 3L / 4));
        assertThat(sent.warnings()).containsExactly("no grant is cached");
    }

    @Test
    void aBudgetThatIsTooSmallFromTheStartIsFinalAndMovesNothing() throws IOException {
        alice.host.preflight = bytes -> new Preflight(new LinkFailure(LinkFailure.Kind.CARRIER_LIMIT, "budget"), null);
        assertThat(cluster.failure(alice.send(file, bob))).isEqualTo("budget");
        cluster.settle();
        assertThat(alice.host.sentBytes).isLessThan(1000);
        assertThat(bob.receivedFiles()).isEmpty();
    }

    @Test
    void anExhaustedBudgetWaitsForItsExtension() throws IOException {
        LinkFailure exhausted = new LinkFailure(LinkFailure.Kind.CARRIER_LIMIT, "the budget is used up");
        alice.host.bytesPerSec = 10_000_000;
        Transfer transfer = alice.send(file, bob);
        cluster.untilPercent(transfer, 50);
        alice.host.preflight = bytes -> new Preflight(exhausted, null);
        alice.host.disconnect(exhausted);
        cluster.network.loop.runFor(Duration.ofMinutes(3));
        assertThat(transfer.status().message()).isEqualTo("the budget is used up");

        alice.host.preflight = bytes -> Preflight.CLEAR;
        assertThat(cluster.succeed(transfer).resumedBytes()).isGreaterThanOrEqualTo(CONTENT.length / 2);
    }

    @Test
    void anUnreachablePeerIsReportedAtOnce() {
        bob.host.reachable = false;
        assertThat(cluster.finish(alice.send(file, bob))).satisfies(status -> {
            assertThat(status.message()).contains("does not answer");
            assertThat(status.elapsedMs()).isLessThan(100);
        });
    }

    @Test
    void eitherEndsRateLimitHolds() {
        Cluster.Node slow = cluster.node("slow", 1_000_000);
        assertThat(cluster.succeed(alice.send(file, slow)).elapsedMs()).isBetween(3900L, 4400L);
        assertThat(cluster.succeed(slow.send(file, bob)).elapsedMs()).isBetween(3900L, 4400L);
    }

    @Test
    void sendersShareTheReceiversLimit() throws IOException {
        Cluster.Node slow = cluster.node("slow", 1_000_000);
        Transfer first = alice.send(file, slow);
        Transfer second = bob.send(bob.write("other", CONTENT), slow);
        assertThat(Math.max(
                        cluster.succeed(first).elapsedMs(),
                        cluster.succeed(second).elapsedMs()))
                .isBetween(7900L, 8500L);
    }

    @Test
    void theReceiverCanCancel() {
        alice.host.bytesPerSec = 10_000_000;
        Transfer transfer = alice.send(file, bob);
        cluster.untilPercent(transfer, 10);
        bob.engines.transfers().all().get(0).stop(new Failure(Failure.Kind.CANCELLED, "cancelled"));
        assertThat(cluster.finish(transfer).state()).isEqualTo(State.CANCELLED);
    }

    @Test
    void everyWayOfEndingFreesItsPlace() throws IOException {
        List<Transfer> transfers = new ArrayList<>();
        for (int i = 0; i < 24; i++) {
            transfers.add(
                    alice.send(i % 3 == 0 ? alice.home.resolve("absent") : alice.write("file" + i, new byte[i]), bob));
            if (i % 3 == 1) {
                transfers.get(i).stop(new Failure(Failure.Kind.CANCELLED, "cancelled"));
            }
        }
        assertThat(transfers.stream().map(cluster::finish).filter(status -> status.state() == State.DONE))
                .hasSize(8);
        assertThat(alice.metrics.value("sof_transfer_active") + bob.metrics.value("sof_transfer_active"))
                .isZero();
    }

    private Transfer slowly(Path path) {
        return alice.send(
                new SendRequest(path, bob.key, SendRequest.Parity.AUTO, StripeLayout.DEFAULT, 1, true, 1_000_000, 0));
    }

    private void cancelAtHalf() {
        alice.host.bytesPerSec = 10_000_000;
        Transfer transfer = alice.send(
                new SendRequest(file, bob.key, SendRequest.Parity.NEVER, StripeLayout.DEFAULT, 1, true, 5_000_000, 0));
        cluster.untilPercent(transfer, 50);
        transfer.stop(new Failure(Failure.Kind.CANCELLED, "cancelled"));
        cluster.settle();
        assertThat(bob.engines.transfers().all().get(0).state()).isEqualTo(State.CANCELLED);
    }
}
