package dev.shredmesh.repair.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.repair.client.Cluster.Stream;
import dev.shredmesh.repair.codec.Query;
import dev.shredmesh.repair.codec.Reply;
import dev.shredmesh.repair.codec.RequestKind;
import dev.shredmesh.repair.fixture.Chain;
import dev.shredmesh.repair.server.ServerSettings;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.ping.PingPong;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.shred.SignedSet;
import java.time.Duration;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class BlockRepairTest {
    private static final long SLOT = Cluster.FIRST_SLOT + 2;
    /** They share their first set. */
    private static final List<SignedSet> FINAL = Chain.version(SLOT, 0, 1, 2);

    private static final List<SignedSet> RIVAL = Chain.version(SLOT, 0, 7, 7, 7);

    private final Cluster cluster = new Cluster(1);

    @Test
    void besideARivalOnlyTheSetsThatDifferAreFetched() {
        cluster.withServers(2).playOn(2);
        cluster.play(RIVAL, Stream.PERFECT);

        finalizeAndPlayOn(10);

        assertThat(hasFinalBlock()).isTrue();
        assertThat(blocks("fetched")).isEqualTo(1);
        assertThat(cluster.queries())
                .filteredOn(query -> query.kind() == RequestKind.WINDOW_INDEX_FOR_BLOCK_ID)
                .extracting(Query::index)
                .allMatch(index -> index >= ShredView.DATA_PER_SET)
                .hasSizeBetween(64, 70);
    }

    @Test
    void noNumberOfRivalsKeepsTheFinalBlockOut() {
        cluster.withServers(1).playOn(2);
        Chain.version(SLOT, 8, 8, 8).forEach(set -> set.data()
                .forEach(shred -> cluster.observer.offer(shred, Origin.TURBINE, cluster.now())));
        cluster.play(RIVAL, Stream.PERFECT);

        finalizeAndPlayOn(10);

        assertThat(hasFinalBlock()).isTrue();
    }

    @Test
    void aBlockOfWhichNothingCameIsFetchedThoughItsSlotBringsTheRival() {
        cluster.withServers(1).playOn(2);
        cluster.play(RIVAL, shred -> Cluster.LOST);

        finalizeAndPlayOn(20);

        assertThat(hasFinalBlock()).isTrue();
    }

    @Test
    void whatRepairBySlotCompletesIsNotAskedForAgain() {
        cluster.withServers(1).playOn(2);
        cluster.play(FINAL, Stream.losing(shred -> shred.index() >= ShredView.DATA_PER_SET));

        cluster.wanted.want(cluster.hold(SLOT, FINAL));
        cluster.playOn(1);
        for (int i = 0; i < 100 && !hasFinalBlock(); i++) {
            cluster.network.run(Duration.ofMillis(40));
        }
        cluster.observersBlocks.add(SLOT, Chain.tree(SLOT, FINAL));
        cluster.playOn(10);

        assertThat(hasFinalBlock()).isTrue();

        assertThat(cluster.queries()).isNotEmpty().allMatch(query -> query.blockId() == null);
    }

    @Test
    void aServerThatAltersProofsOrSendsTheRivalIsPassedOver() {
        cluster.addServer(ServerSettings.DEFAULT, wire -> (to, buffer, offset, length) -> {
            UnsafeBuffer lie = new UnsafeBuffer(new byte[length]);
            lie.putBytes(0, buffer, offset, length);
            if (length == Reply.LENGTH) {
                int index = new ShredView().wrap(lie, 0).index();
                lie.putBytes(0, RIVAL.get(index / 32).data().get(index % 32));
            } else if (length != PingPong.LENGTH) {
                lie.putByte(8, (byte) ~lie.getByte(8));
            }
            return wire.send(to, lie, 0, length);
        });
        cluster.withServers(1).playOn(2);
        cluster.play(RIVAL, Stream.PERFECT);

        finalizeAndPlayOn(30);

        assertThat(hasFinalBlock()).isTrue();
        assertThat(ignored("bad_proof")).isPositive();
        assertThat(ignored("wrong_shred")).isPositive();
    }

    @Test
    void aBlockThatNobodyHasIsGivenUpAndOneFromBeforeTheStartIsNeverAskedFor() {
        cluster.withServers(2).playOn(3);
        BlockRef unknown = new BlockRef(SLOT, Chain.tree(SLOT, FINAL).id());

        cluster.wanted.want(unknown);
        cluster.wanted.want(new BlockRef(Cluster.FIRST_SLOT - 1, unknown.id()));
        cluster.playOn(2);
        cluster.network.run(Duration.ofSeconds(45));

        assertThat(blocks("abandoned")).isEqualTo(1);
        assertThat(cluster.queries()).containsOnly(Query.setCount(unknown)).hasSizeLessThan(30);
    }

    @Test
    void afterANewGenesisTheSlotsBetweenAreNoGapAndTheNewOnesAreRepaired() {
        cluster.withServers(1).playOn(3);

        cluster.client.startOver();
        cluster.restartAt(Cluster.FIRST_SLOT - 20);
        cluster.play(1, 2, Stream.losing(shred -> shred.index() < ShredView.DATA_PER_SET));
        cluster.playOn(6);

        assertThat(cluster.incompleteSlots()).isEmpty();
        assertThat(cluster.queries()).extracting(Query::slot).containsOnly(Cluster.FIRST_SLOT - 20);
    }

    private void finalizeAndPlayOn(int slots) {
        cluster.wanted.want(cluster.hold(SLOT, FINAL));
        cluster.playOn(slots);
    }

    private boolean hasFinalBlock() {
        return FINAL.stream().allMatch(set -> {
            int index = ShredView.of(set.data().get(0)).index();
            return (int) cluster.observer.cache.newReader().seen(SLOT, index, set.root()) == -1;
        });
    }

    private long blocks(String outcome) {
        return cluster.metrics.value("sof_repair_blocks_total", "outcome", outcome);
    }

    private long ignored(String reason) {
        return cluster.metrics.value("sof_repair_ignored_packets_total", "reason", reason);
    }
}
