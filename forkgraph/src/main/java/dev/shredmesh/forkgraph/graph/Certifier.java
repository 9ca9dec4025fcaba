package dev.shredmesh.forkgraph.graph;

import dev.shredmesh.forkgraph.certificate.Certificate;
import dev.shredmesh.forkgraph.certificate.Verdict;
import java.util.function.Consumer;

/** Checks certificates for the graph, on another thread: one takes as long as a thousand transactions. */
public interface Certifier {
    /** For a node with no way to check. */
    Certifier NONE = new Certifier() {
        @Override
        public boolean submit(Certificate certificate, long carrierSlot, Consumer<Verdict> onVerdict) {
            onVerdict.accept(Verdict.UNCHECKED);
            return true;
        }

        @Override
        public void deliver() {}
    };

    /** Never blocks. False if too many wait already. */
    boolean submit(Certificate certificate, long carrierSlot, Consumer<Verdict> onVerdict);

    /** Hands over the verdicts that are ready, on the caller's thread. It costs nothing when there are none. */
    void deliver();
}
