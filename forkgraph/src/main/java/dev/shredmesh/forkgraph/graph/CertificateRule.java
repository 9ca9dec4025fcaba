package dev.shredmesh.forkgraph.graph;

import dev.shredmesh.forkgraph.certificate.Certificate;
import dev.shredmesh.forkgraph.certificate.Verdict;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import java.util.ArrayDeque;
import java.util.Queue;

/**
 * A certificate that holds finalizes its block, whatever becomes of the block that carried it. A forged one finalizes
 * nothing, and only one that cannot be judged is left to the {@link FooterRule}.
 */
final class CertificateRule {
    /** A block has one footer. This bounds the checks that a cheating leader can cause. */
    private static final int MAX_PER_SLOT = 4;

    private final Window window;
    private final Verdicts verdicts;
    private final FooterRule footerRule;
    private final Certifier certifier;
    private final Queue<Judged> judged = new ArrayDeque<>();
    private final Counter dropped;

    private record Judged(Slot carrier, BlockRef block, Verdict verdict) {}

    CertificateRule(Window window, Verdicts verdicts, FooterRule footerRule, Certifier certifier, Metrics metrics) {
        this.window = window;
        this.verdicts = verdicts;
        this.footerRule = footerRule;
        this.certifier = certifier;
        dropped = metrics.counter(
                "sof_fork_dropped_certificates_total",
                "Certificates that were neither checked nor believed: the fifth of a slot, or the queue was full.");
    }

    void submit(Slot carrier, Certificate certificate) {
        if (++carrier.certificates <= MAX_PER_SLOT
                && certifier.submit(
                        certificate,
                        carrier.number,
                        verdict -> judged.add(new Judged(carrier, certificate.block(), verdict)))) {
            carrier.awaitedVerdicts++;
        } else {
            carrier.isDiscredited = true;
            dropped.increment();
        }
    }

    boolean hasVerdicts() {
        certifier.deliver();
        return !judged.isEmpty();
    }

    void applyVerdicts() {
        for (Judged next = judged.poll(); next != null; next = judged.poll()) {
            if (!next.carrier.isEvicted) {
                apply(next.carrier, next.block, next.verdict);
            }
        }
    }

    private void apply(Slot carrier, BlockRef block, Verdict verdict) {
        carrier.awaitedVerdicts--;
        carrier.isDiscredited |= verdict == Verdict.FORGED;
        Vertex certified = verdict.hasHeld() ? window.name(block.slot(), block.id()) : null;
        if (certified != null) {
            verdicts.finalizeChain(certified, new Grounds(Evidence.CERTIFICATE, carrier.number));
        } else {
            footerRule.reconsider(carrier);
        }
    }
}
