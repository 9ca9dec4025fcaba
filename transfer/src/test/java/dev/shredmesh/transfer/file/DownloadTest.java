package dev.shredmesh.transfer.file;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.luben.zstd.Zstd;
import dev.shredmesh.transfer.file.disk.FileEntry;
import dev.shredmesh.transfer.file.download.DownloadRequest;
import dev.shredmesh.transfer.file.download.Listing;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.transfer.file.engine.Placement;
import dev.shredmesh.transfer.file.engine.Transfer;
import dev.shredmesh.transfer.file.engine.TransferStatus;
import dev.shredmesh.transfer.file.engine.TransferStatus.State;
import dev.shredmesh.transfer.file.hash.Hash;
import dev.shredmesh.transfer.file.share.Share;
import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.PathKind;
import dev.shredmesh.transfer.link.Preflight;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DownloadTest {
    private static final byte[] CONTENT = Cluster.noise(4_000_000, 1);
    private static final String NAME = "snapshot.tar.zst";

    private Cluster cluster;
    private Cluster.Node me;
    private Cluster.Node alice;
    private Cluster.Node bob;

    @BeforeEach
    void start(@TempDir Path top) throws IOException {
        cluster = new Cluster(top);
        me = cluster.node("me");
        alice = cluster.node("alice").share(NAME, CONTENT);
        bob = cluster.node("bob").share(NAME, CONTENT);
        alice.host.bytesPerSec = 4_000_000;
        bob.host.bytesPerSec = 4_000_000;
    }

    @AfterEach
    void stop() {
        cluster.close();
        assertThat(me.host.openStreams()).isZero();
    }

    @Test
    void threeEqualPeersGiveTheirSum() throws IOException {
        byte[] large = Cluster.noise(20_000_000, 2);
        Cluster.Node carol = cluster.node("carol").share("large", large);
        carol.host.bytesPerSec = 4_000_000;
        TransferStatus status =
                cluster.succeed(me.download("large", alice.share("large", large), bob.share("large", large), carol));

        me.assertReceived("large", large);
        assertThat(status.bytesPerSec()).isGreaterThan(12_000_000 * 9 / 10);
        assertThat(status.peers()).allSatisfy(peer -> assertThat(peer.bytes()).isGreaterThan(large.length / 4));
        cluster.settle();
        assertThat(carol.engines.transfers().all())
                .singleElement()
                .extracting(Transfer::state)
                .isEqualTo(State.DONE);
    }

    @Test
    void aPeerSixteenTimesSlowerAddsItsShareAndIsNotPunished() throws IOException {
        byte[] large = Cluster.noise(20_000_000, 2);
        bob.host.bytesPerSec = 250_000;
        TransferStatus status =
                cluster.succeed(me.download("large", alice.share("large", large), bob.share("large", large)));

        assertThat(status.bytesPerSec()).isGreaterThan(4_000_000);
        assertThat(status.peers().get(1).problem()).isNull();
        assertThat(me.events("strike") + me.events("reconnect")).isZero();
    }

    @Test
    void theRootIsThatOfASendOfTheSameFile() {
        assertThat(cluster.succeed(me.download(NAME, alice)).root())
                .isEqualTo(cluster.succeed(alice.send(alice.home.resolve(NAME), bob))
                        .root());
    }

    @Test
    void anEmptyFileAndACompressibleOneArrive() throws IOException {
        cluster.succeed(me.download("empty", alice.share("empty", new byte[0])));
        assertThat(cluster.succeed(me.download("zeros", alice.share("zeros", new byte[3_000_000])))
                        .wireBytes())
                .isLessThan(10_000);
        me.assertReceived("empty", new byte[0]);
        me.assertReceived("zeros", new byte[3_000_000]);
    }

    @Test
    void aPeerKilledAtAQuarterLeavesItsBlocksToTheOther() throws IOException {
        Transfer transfer = me.download(NAME, alice, bob);
        cluster.untilPercent(transfer, 25);
        alice.host.kill();
        cluster.succeed(transfer);
        me.assertReceived(NAME, CONTENT);
    }

    @Test
    void theLastBlocksDoNotWaitOnAStalledPeer() throws IOException {
        Transfer transfer = me.download(NAME, alice, bob);
        cluster.untilPercent(transfer, 25);
        bob.host.stalled = true;

        assertThat(cluster.succeed(transfer).elapsedMs()).isLessThan(1100);
        assertThat(me.events("stolen_block")).isBetween(4L, 6L);
        me.assertReceived(NAME, CONTENT);
    }

    @Test
    void noBlockCrossesTwoCarriers() {
        me.host.path = PathKind.RELAYED;
        bob.host.bytesPerSec = 250_000;
        assertThat(cluster.succeed(me.download(NAME, alice, bob)).wireBytes()).isEqualTo(CONTENT.length);
    }

    @Test
    void aLateManifestDoesNotDelayTheStartAndItsPeerJoins() {
        bob.host.delayNs = 200_000_000;
        Transfer transfer = me.download(NAME, alice, bob);
        cluster.untilPercent(transfer, 1);
        assertThat(transfer.status().elapsedMs()).isLessThan(100);
        assertThat(cluster.succeed(transfer).peers().get(1).bytes()).isPositive();
    }

    /** In a page: the first chunk's size, and its hash. */
    @ParameterizedTest
    @ValueSource(ints = {1, 4, 20})
    void aFalseManifestIsRefusedEvenWhenLate(int position) throws IOException {
        bob.host.delayNs = 200_000_000;
        bob.tamper(MessageKind.MANIFEST_PAGE, page -> page.put(position, (byte) (page.get(position) ^ 1)));

        TransferStatus status = cluster.succeed(me.download(NAME, alice, bob));

        assertThat(status.peers().get(1).problem()).startsWith("its manifest");
        assertThat(status.peers().get(1).bytes()).isZero();
        assertThat(me.events("bad_manifest")).isOne();
        me.assertReceived(NAME, CONTENT);
    }

    @Test
    void aManifestThatShiftsBytesBetweenChunksCannotWinTheRace() {
        alice.host.delayNs = 50_000_000;
        bob.tamper(MessageKind.MANIFEST_PAGE, page -> page.putInt(1, page.getInt(1) + 1)
                .putInt(37, page.getInt(37) - 1));
        assertThat(cluster.succeed(me.download(NAME, alice, bob)).peers().get(1).problem())
                .contains("does not match the root");
    }

    @Test
    void aHugeDeclaredChunkCountIsRefusedBeforeAnyPage() {
        alice.tamper(
                MessageKind.MANIFEST,
                header -> header.putInt(header.limit() - Integer.BYTES - Short.BYTES, Integer.MAX_VALUE));
        assertThat(cluster.failure(me.download(NAME, alice))).contains("impossible number of chunks");
    }

    @Test
    void threeBadBlocksBanAPeerByName() throws IOException {
        bob.tamper(MessageKind.BLOCK, block -> block.put(100, (byte) ~block.get(100)));
        TransferStatus status = cluster.succeed(me.download(NAME, alice, bob));

        assertThat(me.events("strike")).isEqualTo(3);
        assertThat(me.events("ban")).isOne();
        assertThat(status.warnings()).isNotEmpty().allMatch(warning -> warning.startsWith("bob sent block"));
        me.assertReceived(NAME, CONTENT);
    }

    @Test
    void aLonePeerOnParoleFinishesAfterOneBadBlock() throws IOException {
        AtomicInteger blocks = new AtomicInteger();
        alice.tamper(
                MessageKind.BLOCK,
                block -> block.put(100, (byte) (block.get(100) ^ (blocks.incrementAndGet() == 5 ? 1 : 0))));
        cluster.succeed(me.download(NAME, alice));
        assertThat(me.events("strike")).isOne();
        me.assertReceived(NAME, CONTENT);
    }

    @Test
    void anAnswerForTheWrongBlockIsAStrike() {
        alice.tamper(MessageKind.BLOCK, block -> block.putInt(1, -7));
        assertThat(cluster.failure(me.download(NAME, alice))).contains("alice: banned");
    }

    @Test
    void fiveErrorsStopFreshWorkAndTenDisconnect() {

        bob.host.tamper = message -> message[0] != MessageKind.BLOCK.code()
                ? message
                : ByteBuffer.allocate(7)
                        .put((byte) MessageKind.BLOCK_ERROR.code())
                        .put(message, 1, Integer.BYTES)
                        .array();

        assertThat(cluster.succeed(me.download(NAME, alice, bob)).peers().get(1).problem())
                .isNull();
        assertThat(me.events("block_error"))
                .as("five, and the rest of its pipeline")
                .isBetween(5L, 8L);

        Cluster.Node other = cluster.node("other");
        assertThat(cluster.failure(other.download(NAME, bob))).contains("ten blocks in a row");
        assertThat(other.events("block_error")).isEqualTo(10);
    }

    @Test
    void anOutageIsSatOutWithItsReasonShown() throws IOException {
        Transfer transfer = me.download(NAME, alice, bob);
        cluster.untilPercent(transfer, 50);
        alice.host.kill();
        bob.host.kill();

        cluster.network.loop.runFor(Duration.ofHours(23));
        assertThat(transfer.status().state()).isEqualTo(State.WAITING);
        assertThat(transfer.status().message()).contains("does not answer");
        assertThat(transfer.status().cause()).isEqualTo("unreachable");
        cluster.node("bob").share(NAME, CONTENT);

        assertThat(cluster.succeed(transfer).wireBytes()).isLessThan(CONTENT.length * 11L / 10);
        me.assertReceived(NAME, CONTENT);
    }

    @Test
    void aDayWithoutProgressEndsItAndTheNextDownloadResumesFromAnother() throws IOException {
        Transfer transfer = me.download(NAME, alice);
        cluster.untilPercent(transfer, 50);
        alice.host.kill();

        cluster.network.loop.runFor(Duration.ofHours(24));
        assertThat(cluster.failure(transfer)).contains("alice", "resumes");
        assertThat(cluster.succeed(me.download(NAME, bob)).wireBytes()).isLessThanOrEqualTo(CONTENT.length / 2);
        me.assertReceived(NAME, CONTENT);
    }

    @Test
    void aPeerThatWasDownAtTheStartFinishesWhatAnotherBegan() throws IOException {
        bob.host.reachable = false;
        Transfer transfer = me.download(NAME, alice, bob);
        cluster.untilPercent(transfer, 50);
        alice.host.kill();
        bob.host.reachable = true;

        cluster.succeed(transfer);
        me.assertReceived(NAME, CONTENT);
    }

    @Test
    void aLongPathIsFilledWithinTheMemoryBound() throws IOException {
        byte[] large = new byte[48_000_000];
        alice.share("large", large).host.bytesPerSec = 40_000_000;
        alice.host.delayNs = 40_000_000;
        me.host.delayNs = 40_000_000;
        Transfer transfer = me.engines.download(
                "id", new DownloadRequest("large", null, List.of(alice.key), me.received, false, 0), false);

        cluster.untilPercent(transfer, 25);
        long startNs = cluster.network.loop.nowNs();
        long startBytes = transfer.doneBytes();
        cluster.until(() -> {
            assertThat(alice.host.sentBytes - transfer.doneBytes()).isLessThan(17 << 20);
            return transfer.doneBytes() == large.length;
        });

        assertThat((large.length - startBytes) * 1e9 / (cluster.network.loop.nowNs() - startNs))
                .isGreaterThan(0.98 * alice.host.bytesPerSec);
        cluster.succeed(transfer);
    }

    @Test
    void aServerThatStatesNoDepthIsAskedForFourBlocksAtATime() {
        int[] ahead = {0};
        alice.host.delayNs = 40_000_000;
        alice.host.tamper = message -> {
            ahead[0] -= message[0] == MessageKind.BLOCK.code() ? 1 : 0;
            return message[0] == MessageKind.MANIFEST.code()
                    ? Arrays.copyOf(message, message.length - Short.BYTES)
                    : message;
        };
        me.tamper(MessageKind.BLOCK_REQUEST, request -> assertThat(++ahead[0]).isLessThanOrEqualTo(4));

        cluster.succeed(me.download(NAME, alice));
    }

    @Test
    void aSnapshotReplacesItsOwnStump() throws IOException {
        byte[] archive = Zstd.compress(CONTENT);
        me.write("received/whole.zst", Arrays.copyOf(archive, 100_000));

        cluster.succeed(me.fetchSnapshot("whole.zst", alice.share("whole.zst", archive)));

        me.assertReceived("whole.zst", archive);
        assertThat(me.receivedFiles()).containsExactly("whole.zst");
    }

    @ParameterizedTest
    @CsvSource({"remote/whole.zst, whole.zst", "whole.zst, remote/whole.zst", ", remote/whole.zst"})
    void aSnapshotFolderAndItsRemoteAreOne(String whole, String stump) throws IOException {
        byte[] archive = Zstd.compress(CONTENT);
        me.write("received/" + stump, Arrays.copyOf(archive, 100_000));
        if (whole != null) {
            me.write("received/" + whole, archive);
        }

        TransferStatus status = cluster.succeed(me.fetchSnapshot("whole.zst", alice.share("whole.zst", archive)));

        assertThat(status.wireBytes()).isEqualTo(whole == null ? archive.length : 0);
        assertThat(me.receivedFiles()).containsExactly(whole == null ? "whole.zst" : whole);
        assertThat(Files.mismatch(Path.of(status.path()), alice.home.resolve("whole.zst")))
                .isNegative();
    }

    @Test
    void aVerdictOnAnArchiveLastsUntilItIsTouched() throws IOException {
        byte[] archive = Zstd.compress(CONTENT);
        alice.share("a.zst", Arrays.copyOf(archive, 1000));
        for (int i = 0; i < 2; i++) {
            assertThat(cluster.failure(me.fetchSnapshot("a.zst", alice))).contains("cut off");
        }
        alice.write("a.zst", archive);
        cluster.succeed(me.fetchSnapshot("a.zst", alice));
        alice.write("a.zst", Arrays.copyOf(archive, 2000));
        assertThat(cluster.failure(me.fetchSnapshot("a.zst", alice))).contains("cut off");
    }

    /** An older peer does not know that it is asked to check. */
    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aSnapshotThatIsCutOffIsRefusedAndLeavesNothing(boolean peerChecks) throws IOException {
        alice.share("cut.zst", Arrays.copyOf(Zstd.compress(CONTENT), 1_000_000));
        me.tamper(MessageKind.PROBE, probe -> probe.put(probe.limit() - 1, (byte) (peerChecks ? 1 : 0)));

        Transfer transfer = me.fetchSnapshot("cut.zst", alice);

        assertThat(cluster.failure(transfer)).contains("cut.zst is empty or cut off");
        assertThat(transfer.status().wireBytes()).isEqualTo(peerChecks ? 0 : 1_000_000);
        assertThat(me.receivedFiles()).isEmpty();
    }

    @Test
    void anExhaustedBudgetWaitsForItsExtension() throws IOException {
        LinkFailure exhausted = new LinkFailure(LinkFailure.Kind.CARRIER_LIMIT, "the budget is used up");
        Transfer transfer = me.download(NAME, alice);
        cluster.untilPercent(transfer, 50);
        me.host.preflight = bytes -> new Preflight(exhausted, null);
        me.host.disconnect(exhausted);
        cluster.network.loop.runFor(Duration.ofSeconds(61));
        assertThat(transfer.state()).isEqualTo(State.WAITING);

        me.host.preflight = bytes -> Preflight.CLEAR;
        assertThat(cluster.succeed(transfer).wireBytes()).isEqualTo(CONTENT.length);
        me.assertReceived(NAME, CONTENT);
    }

    @Test
    void theFinalReadFindsDamageAndFetchesOnlyThat() throws IOException {
        Transfer transfer = me.download(NAME, alice);
        cluster.untilPercent(transfer, 50);
        Files.write(me.partial("0.part"), new byte[1000], StandardOpenOption.WRITE);

        TransferStatus status = cluster.succeed(transfer);

        assertThat(status.warnings()).singleElement().asString().contains("damaged on disk");
        assertThat(status.wireBytes()).isLessThan(CONTENT.length + 300_000);
        me.assertReceived(NAME, CONTENT);
    }

    @Test
    void aPartialFileThatWasRemovedIsFetchedAgain() throws IOException {
        Transfer transfer = me.download(NAME, alice);
        cluster.untilPercent(transfer, 50);
        transfer.stop(new Failure(Failure.Kind.CANCELLED, "cancelled"));
        assertThat(cluster.finish(transfer).state()).isEqualTo(State.CANCELLED);
        Files.delete(me.partial("0.part"));

        cluster.succeed(me.download(NAME, alice));
        me.assertReceived(NAME, CONTENT);
    }

    @Test
    void aFinishedFileIsKeptAndADifferentOneIsNotOverwritten() throws IOException {
        byte[] other = Cluster.noise(CONTENT.length, 3);
        me.write("received/" + NAME, other);
        assertThat(cluster.succeed(me.download(NAME, alice)).path()).endsWith("snapshot (1).tar.zst");

        TransferStatus again = cluster.succeed(me.download(NAME, alice));

        assertThat(again.message()).isEqualTo(Placement.ALREADY_THERE);
        assertThat(again.wireBytes()).isZero();
        me.assertReceived(NAME, other);
        me.assertReceived("snapshot (1).tar.zst", CONTENT);
    }

    @Test
    void aCopyUnderAnotherNameServesAndADifferentFileOfTheNameDoesNot() throws IOException {
        Cluster.Node renamed = cluster.node("renamed").share("copy", CONTENT);
        Cluster.Node stale = cluster.node("stale").share(NAME, Cluster.noise(CONTENT.length, 3));

        TransferStatus status = cluster.succeed(me.download(NAME, alice, renamed, stale));

        assertThat(status.peers().get(1).bytes()).isPositive();
        assertThat(status.peers().get(2).problem()).contains("its copy may differ");
    }

    @Test
    void aSourceRewrittenMeanwhileIsAnError() throws IOException {
        Files.setLastModifiedTime(alice.home.resolve(NAME), FileTime.fromMillis(0));
        Transfer transfer = me.download(NAME, alice);
        cluster.untilPercent(transfer, 25);
        alice.write(NAME, Cluster.noise(CONTENT.length, 3));

        assertThat(cluster.failure(transfer)).contains("changed");
        assertThat(me.received.resolve(NAME)).doesNotExist();
    }

    @Test
    void aSourceRemovedMeanwhileIsStillServed() throws IOException {
        Transfer transfer = me.download(NAME, alice);
        cluster.untilPercent(transfer, 25);
        Files.delete(alice.home.resolve(NAME));
        cluster.succeed(transfer);
        me.assertReceived(NAME, CONTENT);
    }

    @Test
    void permissionsHoldForRequestsByRootToo() {
        alice.shares.set(0, new Share(NAME, alice.home.resolve(NAME), Set.of(bob.key)));
        Hash root = Hash.parse(cluster.succeed(bob.download(NAME, alice)).root());

        assertThat(browse(alice)).isEmpty();
        assertThat(cluster.failure(me.download(NAME, alice))).contains("no file named");
        assertThat(cluster.failure(me.download(NAME, root, alice))).contains("no file with that root");
        cluster.succeed(me.download(NAME, root, alice, bob));
    }

    @Test
    void removingAShareEndsItsDownloads() {
        Transfer transfer = me.download(NAME, alice);
        cluster.untilPercent(transfer, 25);
        alice.shares.clear();
        assertThat(cluster.failure(transfer)).contains("no longer shared");
    }

    @Test
    void aSharedDirectoryFollowsNewFilesButNoLinksOrHiddenNames() throws IOException {
        Path ledger = alice.write("ledger/.hidden", new byte[1]).getParent();
        Files.createSymbolicLink(ledger.resolve("link"), alice.home.resolve(NAME));
        alice.shares.set(0, new Share("ledger", ledger, Set.of()));
        assertThat(browse(alice)).isEmpty();

        alice.write("ledger/remote/new file", CONTENT);

        assertThat(browse(alice)).containsExactly("ledger/remote/new file");
        assertThat(cluster.failure(me.download("ledger/link", alice))).contains("no file named");
        assertThat(cluster.failure(me.download("ledger", alice))).contains("is a directory");
        cluster.succeed(me.download("new file", alice));
        me.assertReceived("new file", CONTENT);
    }

    @Test
    void eitherEndsRateLimitHolds() throws IOException {
        assertThat(cluster.succeed(cluster.node("slow", 1_000_000).download(NAME, alice, bob))
                        .elapsedMs())
                .isBetween(3900L, 4600L);
        assertThat(cluster.succeed(me.download(
                                NAME, cluster.node("slower", 500_000).share(NAME, CONTENT)))
                        .elapsedMs())
                .isBetween(7900L, 8200L);
    }

    private List<String> browse(Cluster.Node peer) {
        CompletableFuture<Listing> listing = new CompletableFuture<>();
        me.engines.browse(peer.key, listing::complete, listing::completeExceptionally);
        cluster.until(listing::isDone);
        return listing.join().files().stream().map(FileEntry::path).toList();
    }
}
