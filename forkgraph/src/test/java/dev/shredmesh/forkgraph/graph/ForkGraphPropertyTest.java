package dev.shredmesh.forkgraph.graph;

import static dev.shredmesh.forkgraph.graph.Observer.ref;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.forkgraph.batch.Deshredder;
import dev.shredmesh.forkgraph.batch.WholeBlock;
import dev.shredmesh.forkgraph.fixture.Admitted;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** {@link Observer} checks at every event that no status moves backwards, and that nothing finalized is orphaned. */
class ForkGraphPropertyTest {
    private static final ForkSettings SETTINGS = new ForkSettings(512, 4, 12);

    @Property(tries = 100)
    void anyOrderOfBlocksGivesTheSameGraph(@ForAll long seed, @ForAll boolean hasFooters) {
        List<WholeBlock> blocks = honestCluster(new Random(seed), hasFooters);
        Observer inOrder = new Observer(SETTINGS);
        Observer shuffled = new Observer(SETTINGS);

        blocks.forEach(inOrder::add);
        Admitted.shuffled(blocks, seed).forEach(shuffled::add);

        assertThat(shuffled.finalGraph()).isEqualTo(inOrder.finalGraph());
        assertThat(inOrder.slotsThatReached(Status.FINALIZED)).isNotEmpty();
        assertThat(shuffled.metrics.value("sof_fork_contradictions_total")).isZero();
    }

    @Property(tries = 8)
    void anyOrderOfShredsGivesTheSameGraphAndOrphansWhatWasBuiltAround(@ForAll long seed, @ForAll boolean hasFooters) {
        SyntheticChain chain = SyntheticChain.of(seed, hasFooters ? 4 : 1);
        List<SyntheticBlock> blocks = chain.next(28);
        List<AdmittedShred> shreds = blocks.stream()
                .flatMap(block -> Admitted.data(block.sets()).stream())
                .toList();

        Observer inOrder = deshred(chain, shreds);
        Observer shuffled = deshred(chain, Admitted.shuffled(shreds, seed));

        assertThat(shuffled.finalGraph()).isEqualTo(inOrder.finalGraph());
        List<Long> orphans = blocks.stream()
                .filter(SyntheticBlock::isOrphaned)
                .map(SyntheticBlock::slot)
                .toList();
        assertThat(inOrder.slotsThatReached(Status.ORPHANED)).isEqualTo(orphans);
        assertThat(inOrder.reorgs).singleElement().satisfies(reorg -> assertThat(reorg.detached())
                .extracting(Block::slot)
                .isEqualTo(orphans));
    }

    @Property(tries = 100)
    void liesInAnyOrderMoveNoStatusBackwards(@ForAll long seed) {
        Random random = new Random(seed);
        Observer node = new Observer(new ForkSettings(16 + random.nextInt(64), 2, 5));
        for (int i = 0; i < 200; i++) {
            long slot = 100L + i / 2 + random.nextInt(12);
            BlockRef parent = ref(slot - 1 - random.nextInt(3), random.nextInt(2));
            BlockRef claim = ref(slot + 1 - random.nextInt(6), random.nextInt(2));
            boolean hasFooter = random.nextBoolean();
            if (random.nextInt(5) == 0) {
                node.addPart(slot, parent.slot());
            } else {
                node.add(new WholeBlock(ref(slot, random.nextInt(2)), parent, hasFooter, hasFooter ? claim : null));
            }
        }

        assertThat(node.graph.slotCount()).isBetween(1, 80);
    }

    private static Observer deshred(SyntheticChain chain, List<AdmittedShred> shreds) {
        Observer node = new Observer(SETTINGS, chain);
        Deshredder deshredder = Deshredder.outline(node.graph, node.metrics);
        for (AdmittedShred shred : shreds) {
            deshredder.onShred(shred);
            node.graph.settle();
        }
        return node;
    }

    /** Skipped slots, dead branches too short for finality, second versions, and blocks that this node never gets. */
    private static List<WholeBlock> honestCluster(Random random, boolean hasFooters) {
        List<WholeBlock> blocks = new ArrayList<>();
        List<BlockRef> main = new ArrayList<>(List.of(ref(98), ref(99)));
        BlockRef dead = null;
        for (long slot = 100; slot < 180; slot++) {
            BlockRef parent = main.get(main.size() - 1);
            BlockRef claim = hasFooters ? main.get(main.size() - 1 - random.nextInt(2)) : null;
            int kind = slot % 4 == 0 ? 9 : random.nextInt(10);
            if (kind < 2) {
                blocks.add(new WholeBlock(ref(slot, 1), dead == null ? parent : dead, hasFooters, claim));
                dead = ref(slot, 1);
            }
            if (kind == 1 || kind > 2) {
                if (random.nextInt(30) > 0) {
                    blocks.add(new WholeBlock(ref(slot), parent, hasFooters, claim));
                }
                main.add(ref(slot));
                dead = null;
            }
        }
        return blocks;
    }
}
