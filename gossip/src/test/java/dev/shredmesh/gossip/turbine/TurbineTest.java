package dev.shredmesh.gossip.turbine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.MerkleHasher;
import dev.shredmesh.wire.shred.MerkleTree;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.agrona.DirectBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TurbineTest {
    private static final Identity US = TestKeys.identity(1);
    private static final Pubkey LEADER = key(0);

    private final List<byte[]> shreds = block(1000);
    private final Metrics metrics = new Metrics();
    private final List<byte[]> sent = new ArrayList<>();
    private final Retransmitter retransmitter = new Retransmitter(
            US,
            slot -> slot < 5000 ? LEADER : null,
            new Retransmitter.Output() {
                @Override
                public void add(Endpoint child, DirectBuffer shred, int length) {
                    sent.add(new byte[length]);
                    shred.getBytes(0, sent.get(sent.size() - 1));
                }

                @Override
                public void flush() {}
            },
            metrics);

    /** Our stake puts us at the root of every tree. */
    private final TurbineTree aboveOneChild =
            new TurbineTree(US.pubkey(), Map.of(key(2), tvu(2)), Map.of(LEADER, 5L, US.pubkey(), 1L), true, 0);

    @ParameterizedTest
    @CsvSource({"3, 1", "202, 4", "203, 1", "450, 20", "450, 201", "450, 202"})
    void everyNodeButTheLeaderAndTheRootHasOneParentAndNoLeafIsAParent(int nodes, int staked) {
        Map<Pubkey, InetSocketAddress> tvus = new HashMap<>();
        Map<Pubkey, Long> stakes = new HashMap<>();
        IntStream.range(0, nodes).forEach(node -> tvus.put(key(node), tvu(node)));
        IntStream.range(0, staked).forEach(node -> stakes.put(key(node), 1_000_000_007L * (1 + node % 7)));
        List<InetSocketAddress> reached = new ArrayList<>();
        int unstakedParents = 0;

        for (int node = 1; node < nodes; node++) {
            List<InetSocketAddress> children =
                    childrenOf(new TurbineTree(key(node), tvus, stakes, true, 0), shreds.get(0));
            reached.addAll(children);
            unstakedParents += node >= staked && !children.isEmpty() ? 1 : 0;
        }

        assertThat(reached).hasSize(nodes - 2).doesNotHaveDuplicates().doesNotContain(tvu(0));
        assertThat(TurbineTree.isAlwaysLeaf(staked, nodes)).isEqualTo(unstakedParents == 0);
    }

    @Test
    void aNodeWithoutStakeIsALeafOnMainnet() {
        assertThat(TurbineTree.isAlwaysLeaf(664, 16_384)).isTrue();
        assertThat(TurbineTree.isAlwaysLeaf(0, 16_384)).isFalse();
    }

    @Test
    void onlyADevelopmentClusterServesTwoNodesOnOneAddress() {
        InetSocketAddress beside = new InetSocketAddress(tvu(2).getAddress(), 9001);
        Map<Pubkey, InetSocketAddress> tvus = Map.of(key(2), tvu(2), key(3), beside);
        Map<Pubkey, Long> stakes = Map.of(LEADER, 5L, US.pubkey(), 1L);

        assertThat(childrenOf(new TurbineTree(US.pubkey(), tvus, stakes, false, 0), shreds.get(0)))
                .containsExactlyInAnyOrder(tvu(2), beside);
        assertThat(childrenOf(new TurbineTree(US.pubkey(), tvus, stakes, true, 0), shreds.get(0)))
                .containsExactly(beside);
    }

    @Test
    void aShredGoesOutOnceHoweverOftenItComesUntilTheClusterStartsOver() {
        offer(shreds);
        offer(shreds);
        assertThat(sent).hasSameSizeAs(shreds);
        assertThat(count("repeat")).isEqualTo(shreds.size());

        retransmitter.forget();
        offer(shreds);
        assertThat(sent).hasSize(2 * shreds.size());
    }

    @Test
    void aForgottenSlotAndOneWithoutALeaderAreCountedAndNotSent() {
        offer(shreds);
        offer(block(1000 + Retransmitter.REMEMBERED_SLOTS));
        sent.clear();

        offer(shreds);
        offer(block(5000));

        assertThat(sent).isEmpty();
        assertThat(count("too_old")).isEqualTo(shreds.size());
        assertThat(count("unknown_leader")).isEqualTo(shreds.size());
    }

    @Test
    void theLastSetLeavesWithOurSignatureOfItsRootAndNothingElseChanges() {
        offer(shreds);

        int resigned = 0;
        for (int i = 0; i < shreds.size(); i++) {
            byte[] out = sent.get(i);
            int kept = out.length;
            if (ShredView.of(out).variant().isResigned()) {
                kept -= 64;
                MerkleTree tree = new MerkleTree();
                tree.resetTo(ShredView.of(out), new MerkleHasher());
                assertThat(Ed25519.fastest().newVerifier().verify(US.pubkey(), tree.root(), 0, 32, out, kept))
                        .isTrue();
                resigned++;
            }
            assertThat(Arrays.copyOf(out, kept)).isEqualTo(Arrays.copyOf(shreds.get(i), kept));
        }
        assertThat(resigned).isEqualTo(ShredView.SHREDS_PER_SET);
    }

    private void offer(List<byte[]> block) {
        block.forEach(shred -> retransmitter.onShred(ShredView.of(shred), aboveOneChild));
    }

    private long count(String fate) {
        return metrics.value("sof_turbine_shreds_total", "fate", fate);
    }

    private static List<InetSocketAddress> childrenOf(TurbineTree tree, byte[] shred) {
        List<InetSocketAddress> children = new ArrayList<>();
        tree.childrenOf(ShredView.of(shred), LEADER, child -> children.add(child.toSocketAddress()));
        return children;
    }

    private static List<byte[]> block(long slot) {
        return new SyntheticChain(ChainShape.of(1, 2).withoutForks().from(slot))
                .next()
                .shreds();
    }

    private static Pubkey key(int node) {
        byte[] bytes = new byte[Pubkey.LENGTH];
        bytes[0] = (byte) (node >> 8);
        bytes[1] = (byte) node;
        return Pubkey.of(bytes);
    }

    private static InetSocketAddress tvu(int node) {
        return new Endpoint().setIpv4(0x7F00_0001 + node, 9000).toSocketAddress();
    }
}
