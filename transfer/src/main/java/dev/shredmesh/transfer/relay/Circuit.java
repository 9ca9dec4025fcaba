package dev.shredmesh.transfer.relay;

import dev.shredmesh.transfer.grant.Ledger;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Two reservations joined under a tunnel's id. */
final class Circuit {
    final long id;
    final Slot caller;
    final Slot target;
    final long createdNs;

    /** The ends that let their grants pay. Without that word, any stranger could use up another's budget. */
    final Set<Slot> sponsors = new HashSet<>();

    boolean isOpen;
    long signalledBytes;

    /** The grants that pay for it, looked up when it opens and at each change. */
    Ledger.@Nullable Account callerPays;

    Ledger.@Nullable Account targetPays;

    Circuit(long id, Slot caller, Slot target, long nowNs) {
        this.id = id;
        this.caller = caller;
        this.target = target;
        this.createdNs = nowNs;
    }

    /** An end's terms are fixed once the circuit is open. */
    void agree(Slot end, boolean pays) {
        if (pays && !isOpen) {
            sponsors.add(end);
        }
    }

    Slot otherThan(Slot end) {
        return end.equals(caller) ? target : caller;
    }
}
