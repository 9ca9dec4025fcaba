package dev.shredmesh.repair.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.repair.codec.Query;
import dev.shredmesh.repair.codec.Reply;
import dev.shredmesh.repair.fixture.Chain;
import dev.shredmesh.repair.server.Counterparts.Peer;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.entry.BlockTree;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.SignedSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class AllowListTest {
    private final Counterparts rig = new Counterparts(ServerSettings.DEFAULT);
    private final Peer friend = rig.peer(1).proven();
    private final Peer stranger = rig.peer(2).proven();

    @Test
    void aListedKeyIsHeldToTheByteBudgetAloneFromTheMomentThatItIsListed() {
        list(friend, 2_000_000, 10);

        askForASecond(4);

        assertThat(friend.replies * Reply.LENGTH).isBetween(1_900_000L, 2_000_000L);
        assertThat(rig.refused(Refusal.UNSTAKED_BUDGET) + rig.refused(Refusal.PEER_RATE))
                .isZero();
    }

    @Test
    void aKeyThatLeavesTheListGetsTheNewRate() {
        list(friend, 2_000_000, 256);
        list(stranger, 2_000_000, 10);

        askForASecond(1);

        assertThat(friend.replies).isBetween(19L, 20L);
    }

    @Test
    void aPrivateFeedsShredsGoToListedKeysAloneByWhateverRequest() {
        List<SignedSet> block = Chain.block(300, 200, 1);
        BlockTree tree = Chain.tree(300, block);
        block.get(0)
                .data()
                .forEach(shred -> Counterparts.STORE.offer(
                        shred, new Arrival().set(Origin.FEED, 0).confidential(true)));
        rig.blocks.add(300, tree);
        list(friend, 2_000_000, 256);

        for (Query query : List.of(
                Query.shred(300, 3),
                Query.highest(300, 0),
                Query.orphan(300),
                Query.shred(new BlockRef(300, tree.id()), 3))) {
            assertThat(stranger.ask(query)).isEmpty();
            assertThat(friend.ask(query)).singleElement().matches(reply -> reply.length == Reply.LENGTH);
        }
    }

    private void list(Peer peer, long bytesPerSec, int requestsPerSec) {
        rig.server.settings(
                new ServerSettings(bytesPerSec, 100_000, requestsPerSec, Set.of(peer.key.pubkey())), rig.nowNs);
    }

    private void askForASecond(int requestsPerMs) {
        byte[] request = friend.request(Query.shred(100, 5));
        rig.run(1000, () -> {
            for (int i = 0; i < requestsPerMs; i++) {
                friend.send(request);
            }
        });
    }
}
