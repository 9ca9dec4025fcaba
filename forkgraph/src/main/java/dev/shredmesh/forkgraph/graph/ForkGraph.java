package dev.shredmesh.forkgraph.graph;

import dev.shredmesh.forkgraph.batch.BlockListener;
import dev.shredmesh.forkgraph.batch.WholeBlock;
import dev.shredmesh.forkgraph.certificate.Certificate;
import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalLong;
import java.util.PriorityQueue;
import java.util.Queue;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The recent blocks, by slot and block id, with their parents and statuses. One thread owns it, feeds it from a {@link
 * Deshredder}, and calls {@link #settle} after each burst of shreds.
 *
 * <p>Statuses rest only on facts that stay true, such as "has a descendant 150 slots later", and not on which branch is
 * ahead. So the order of arrival does not change the outcome, and no status is taken back.
 */
public final class ForkGraph implements BlockListener {
    /**
     * A block's parent is certain only once it is whole, since the missing part may hold an UpdateParent. When the
     * cluster has gone this many slots on since its first shred, repair has given up, and the parent so far is believed.
     */
    static final int PATIENCE_SLOTS = 32;

    /** A block further ahead of the frontier than this waits for a second leader to get there. */
    static final int MAX_LEAD_SLOTS = 32;

    /** When the cluster has gone this far beyond the tip on blocks that are orphans here, our finality was wrong. */
    static final int STRANDED_SLOTS = 128;

    private static final BlockId NO_ID = new BlockId(0, 0, 0, 0);

    private final Window window;
    private final Verdicts verdicts;
    private final DepthRule depthRule;
    private final FooterRule footerRule;
    private final CertificateRule certificateRule;
    private final BlockExchange blocks;
    private final CanonicalChain chain;
    private final Queue<Arrived> arrived = new PriorityQueue<>(Comparator.comparingLong(next -> next.block.number()));
    private final Counter outsideWindow;
    private final Counter restarts;
    private boolean hasChanged;

    private record Arrived(Vertex block, WholeBlock whole) {}

    public ForkGraph(ForkSettings settings, LeaderSchedule leaders, ForkListener listener, Metrics metrics) {
        this(settings, leaders, Surroundings.NONE, listener, metrics);
    }

    public ForkGraph(
            ForkSettings settings,
            LeaderSchedule leaders,
            Surroundings surroundings,
            ForkListener listener,
            Metrics metrics) {
        blocks = surroundings.blocks();
        window = new Window(settings.windowSlots(), leaders);
        verdicts = new Verdicts(window, listener, blocks, metrics);
        depthRule = new DepthRule(settings, verdicts);
        footerRule = new FooterRule(window, verdicts, surroundings.hasSoleLeader());
        certificateRule = new CertificateRule(window, verdicts, footerRule, surroundings.certifier(), metrics);
        chain = new CanonicalChain(window, listener, metrics);
        outsideWindow = metrics.counter(
                "sof_fork_refused_blocks_total",
                "Whole blocks that got no status: outside the window, or the ninth version of a slot.");
        restarts = metrics.counter(
                "sof_fork_restarts_total",
                "Times that the graph started over because the cluster went on along a branch that it had orphaned.");
    }

    @Override
    public void onSlot(long number, long parentSlot, long nowNs) {
        window.observe(number, nowNs);
        Slot slot = window.open(number);
        if (slot != null && slot.likelyParentSlot == Slot.UNKNOWN && parentSlot < number) {
            slot.likelyParentSlot = parentSlot;
            slot.heardAtSlot = window.frontier();
        }
        hasChanged = true;
    }

    @Override
    public void onParent(long number, BlockRef parent, boolean isUpdate) {
        Slot slot = window.slots.get(number);
        if (slot != null && (isUpdate || !slot.hasUpdatedParent) && parent.slot() < number) {
            slot.likelyParentSlot = parent.slot();
            slot.likelyParentId = idOf(parent);
            slot.hasUpdatedParent = isUpdate;
            hasChanged = true;
        }
    }

    @Override
    public void onRivalVersion(long number) {
        Slot slot = window.slots.get(number);
        if (slot != null) {
            slot.hasRivalVersions = true;
        }
    }

    @Override
    public void onFooter(long number, int shredVersion, DirectBuffer marker, int offset, int length) {
        Slot carrier = window.slots.get(number);
        Certificate certificate = carrier == null ? null : Certificate.ofFooter(marker, offset, length, shredVersion);
        if (carrier != null && certificate != null) {
            certificateRule.submit(carrier, certificate);
        }
    }

    @Override
    public void onSets(BlockRef block, BlockRef parent, List<byte[]> setRoots) {
        if (window.slots.containsKey(block.slot())) {
            blocks.onHeld(block, parent, setRoots);
        }
    }

    @Override
    public void onBlock(WholeBlock whole) {
        Vertex block = window.name(whole.block().slot(), whole.block().id());
        if (block == null) {
            outsideWindow.increment();
        } else {
            arrived.add(new Arrived(block, whole));
            hasChanged = true;
        }
    }

    @Override
    public void onUnnamedBlock(long number) {
        Slot slot = window.slots.get(number);
        if (slot != null) {
            slot.hasUnnamedBlock = true;
        }
    }

    /** Draws the conclusions, and tells the listener. False, at no cost, if nothing has come since the last call. */
    public boolean settle() {
        if (!certificateRule.hasVerdicts() && !hasChanged) {
            return false;
        }
        hasChanged = false;
        arrived.removeIf(next -> next.block.slot.isEvicted);
        while (!arrived.isEmpty() && arrived.element().block.number() <= window.frontier() + MAX_LEAD_SLOTS) {
            Arrived next = arrived.remove();
            add(next);
            conclude(); // After each block, so that a burst hides no reorg.
            if (showsTipStranded(next.block)) {
                restarts.increment();
                window.evictThrough(next.block.number());
            }
        }
        certificateRule.applyVerdicts();
        bridgeGaps();
        conclude();
        return true;
    }

    /** For a cluster that has begun anew: forgets every block, with no event, and takes any slot next. */
    public void startOver() {
        window.startOver();
        hasChanged = true;
    }

    public int slotCount() {
        return window.slots.size();
    }

    /** -1 while the graph is empty. */
    public long highestSlot() {
        return window.slots.isEmpty() ? Slot.UNKNOWN : window.slots.lastKey();
    }

    public @Nullable Block tip() {
        Vertex tip = chain.tip();
        return tip == null ? null : tip.toBlock();
    }

    /** The blocks of the highest slots, from the top down. */
    public List<BlockState> newest(int slots) {
        return window.slots.descendingMap().values().stream()
                .limit(slots)
                .flatMap(slot -> slot.blocks.stream())
                .map(ForkGraph::stateOf)
                .toList();
    }

    private void add(Arrived next) {
        Vertex block = next.block;
        if (block.whole != null || block.slot.isEvicted) {
            return;
        }
        block.whole = next.whole;
        block.isParentPresumed = false;
        BlockRef parent = next.whole.parent();
        if (parent.slot() < block.number()) { // Slot 0 is its own parent.
            setParent(block, parent.slot(), idOf(parent));
        }
        verdicts.process(block);
        applyRules(block);
    }

    /** An orphan's descendants are orphans, so one false verdict would otherwise cost every block that ever follows. */
    private boolean showsTipStranded(Vertex block) {
        Vertex tip = chain.tip();
        return block.is(Status.ORPHANED)
                && (tip == null || Math.min(block.number(), window.frontier()) - tip.number() > STRANDED_SLOTS);
    }

    /** Links the blocks that have children but will not become whole, so that one lost set does not stop finality. */
    private void bridgeGaps() {
        long highest = window.frontier() - PATIENCE_SLOTS;
        for (Vertex block = window.takeGap(highest); block != null; block = window.takeGap(highest)) {
            block.isParentPresumed = true;
            setParent(block, block.slot.likelyParentSlot, block.slot.likelyParentId);
            applyRules(block);
        }
    }

    private void setParent(Vertex block, long parentSlot, @Nullable BlockId parentId) {
        block.parentSlot = parentSlot;
        block.parent = window.name(parentSlot, parentId);
        chain.onLinked(block);
    }

    private void applyRules(Vertex block) {
        if (block.is(Status.FINALIZED) && block.parent != null) {
            verdicts.finalizeChain(block.parent, block.passDown(block.grounds()));
        }
        footerRule.apply(block);
        depthRule.apply(block);
    }

    private void conclude() {
        verdicts.orphanRuledOut();
        chain.follow();
    }

    /** A parent of all zeros is named by its slot alone. */
    private static @Nullable BlockId idOf(BlockRef parent) {
        return parent.id().equals(NO_ID) ? null : parent.id();
    }

    private static BlockState stateOf(Vertex block) {
        long parent = block.parentSlot == Slot.UNKNOWN && block.slot.hasLikelyParent()
                ? block.slot.likelyParentSlot
                : block.parentSlot;
        OptionalLong parentSlot = parent == Slot.UNKNOWN ? OptionalLong.empty() : OptionalLong.of(parent);
        return new BlockState(block.toBlock(), parentSlot, block.whole != null, block.status, block.isCanonical);
    }
}
