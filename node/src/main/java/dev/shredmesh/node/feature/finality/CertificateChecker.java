package dev.shredmesh.node.feature.finality;

import dev.shredmesh.forkgraph.certificate.Certificate;
import dev.shredmesh.forkgraph.certificate.Judge;
import dev.shredmesh.forkgraph.certificate.Verdict;
import dev.shredmesh.forkgraph.graph.Certifier;
import dev.shredmesh.node.platform.thread.Doorbell;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.metric.EnumCounters;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.OneToOneConcurrentArrayQueue;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes certificates from the graph's thread, checks them on its own, and hands the verdicts back. */
final class CertificateChecker implements Certifier, Agent {
    /** Over three minutes of blocks. */
    private static final int CAPACITY = 1024;

    private static final long LONGEST_WAIT_NS = TimeUnit.MILLISECONDS.toNanos(100);
    private static final Logger LOG = LoggerFactory.getLogger(CertificateChecker.class);

    private final Queue<Check> checks = new OneToOneConcurrentArrayQueue<>(CAPACITY);
    private final Queue<Runnable> deliveries = new OneToOneConcurrentArrayQueue<>(CAPACITY);
    private final Doorbell doorbell = new Doorbell();
    private final Judge judge = new Judge();
    private final RankSources sources;
    private final LeaderSchedule leaders;
    private final EnumCounters<Verdict> verdicts;
    private final Runnable wakeGraph;
    /** The graph's own count, which bounds both queues. */
    private int undelivered;

    private boolean awaitsTable;
    private volatile @Nullable Latest latest;

    private record Check(Certificate certificate, long carrierSlot, Consumer<Verdict> onVerdict) {}

    /** The last verdict, and how many like it have come in a row. */
    record Latest(Verdict verdict, long inRow, Ranks ranks) {}

    CertificateChecker(
            RankSources sources, LeaderSchedule leaders, EnumCounters<Verdict> verdicts, Runnable wakeGraph) {
        this.sources = sources;
        this.leaders = leaders;
        this.verdicts = verdicts;
        this.wakeGraph = wakeGraph;
    }

    @Override
    public boolean submit(Certificate certificate, long carrierSlot, Consumer<Verdict> onVerdict) {
        if (undelivered == CAPACITY) {
            return false;
        }
        undelivered++;
        checks.add(new Check(certificate, carrierSlot, onVerdict));
        doorbell.ring();
        return true;
    }

    @Override
    public void deliver() {
        for (Runnable next = deliveries.poll(); next != null; next = deliveries.poll()) {
            undelivered--;
            next.run();
        }
    }

    @Override
    public int doWork() {
        Check check = checks.peek();
        if (check == null) {
            return 0;
        }
        boolean isLoading = sources.isLoading(); // Read first, so that a table which comes now is not missed.
        Ranks ranks = sources.of(check.certificate.block().slot());
        awaitsTable = isLoading && ranks.tables().isEmpty();
        if (awaitsTable) {
            return 0;
        }
        checks.remove();
        Pubkey leader = leaders.leaderOf(check.carrierSlot);
        Verdict verdict = judge.judge(check.certificate, leader, ranks.candidates());
        note(verdict, ranks, check.carrierSlot, leader);
        deliveries.add(() -> check.onVerdict.accept(verdict));
        wakeGraph.run();
        return 1;
    }

    void await() {
        doorbell.await(() -> !awaitsTable && !checks.isEmpty(), LONGEST_WAIT_NS);
    }

    /** From any thread; null before the first certificate. */
    @Nullable
    Latest latest() {
        return latest;
    }

    @Override
    public String roleName() {
        return "certificates";
    }

    private void note(Verdict verdict, Ranks ranks, long carrierSlot, @Nullable Pubkey leader) {
        Latest before = latest;
        long inRow = before != null && before.verdict == verdict ? before.inRow + 1 : 1;
        latest = new Latest(verdict, inRow, ranks);
        verdicts.increment(verdict);
        if (verdict == Verdict.FORGED && inRow == 1) {
            LOG.warn("The certificate in slot {}, led by {}, does not hold", carrierSlot, leader);
        }
    }
}
