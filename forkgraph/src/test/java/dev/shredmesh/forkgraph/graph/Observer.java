package dev.shredmesh.forkgraph.graph;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.forkgraph.batch.WholeBlock;
import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.metric.Metrics;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/** A graph, fed whole blocks, that holds every event to the rules as it comes. */
final class Observer implements ForkListener {
    static final LeaderSchedule FIVE_LEADERS =
            slot -> TestKeys.cheapSigner(slot / 4 % 5).pubkey();

    final Metrics metrics = new Metrics();
    final List<SlotStatus> statuses = new ArrayList<>();
    final List<Reorg> reorgs = new ArrayList<>();
    final ForkGraph graph;
    long nowNs;

    private final Map<Block, Status> last = new HashMap<>();
    private final Set<Long> finalizedSlots = new HashSet<>();

    Observer(ForkSettings settings, LeaderSchedule leaders) {
        this(settings, leaders, Surroundings.NONE);
    }

    Observer(ForkSettings settings, LeaderSchedule leaders, Surroundings surroundings) {
        graph = new ForkGraph(settings, leaders, surroundings, this, metrics);
    }

    Observer(ForkSettings settings) {
        this(settings, FIVE_LEADERS);
    }

    static BlockRef ref(long slot) {
        return ref(slot, 0);
    }

    static BlockRef ref(long slot, int version) {
        return new BlockRef(slot, new BlockId(slot * 31 + version * 7L, slot, version, 1));
    }

    static WholeBlock bare(long slot, long parent) {
        return new WholeBlock(ref(slot), ref(parent), false, null);
    }

    static WholeBlock claiming(long slot, long parent, long claim) {
        return new WholeBlock(ref(slot), ref(parent), true, ref(claim));
    }

    void add(WholeBlock block) {
        addPart(block.block().slot(), block.parent().slot());
        graph.onBlock(block);
        graph.settle();
    }

    void addPart(long slot, long parent) {
        graph.onSlot(slot, parent, nowNs);
        graph.settle();
    }

    /** Blocks without footers, each on the slot before. */
    void addRun(long first, long last) {
        LongStream.rangeClosed(first, last).forEach(slot -> add(bare(slot, slot - 1)));
    }

    List<Long> slotsThatReached(Status status) {
        return statuses.stream()
                .filter(event -> event.status() == status)
                .map(SlotStatus::slot)
                .toList();
    }

    List<SlotStatus> statusesOf(long slot) {
        return statuses.stream().filter(event -> event.slot() == slot).toList();
    }

    /** All that must not depend on the order of arrival. */
    Set<String> finalGraph() {
        return graph.newest(Integer.MAX_VALUE).stream()
                .map(state -> state.block() + " on " + state.parentSlot() + " tip "
                        + state.block().equals(graph.tip()) + " "
                        + (state.status() == null
                                ? ""
                                : state.status().status() + " by "
                                        + state.status().evidence()))
                .collect(Collectors.toSet());
    }

    @Override
    public void onSlotStatus(SlotStatus event) {
        statuses.add(event);
        Status before = last.put(event.block(), event.status());
        if (before != null) {
            assertThat(event.status()).as("a status never moves backwards").isGreaterThan(before);
            assertThat(before).as("finalized is never orphaned").isNotEqualTo(Status.FINALIZED);
        }
        if (event.status() == Status.FINALIZED) {
            assertThat(finalizedSlots.add(event.slot()))
                    .as("a slot has one finalized block")
                    .isTrue();
        }
    }

    @Override
    public void onReorg(Reorg reorg) {
        reorgs.add(reorg);
        assertThat(reorg.detached()).noneMatch(block -> last.get(block) == Status.FINALIZED);
    }
}
