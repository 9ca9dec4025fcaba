package dev.shredmesh.transfer.link.circuit;

import dev.shredmesh.transfer.link.grant.Ledger;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Two reservations joined under a tunnel's id. */
final class Circuit {
    final long id;
    final Berth caller;
    final Berth target;
    final long createdNs;

    /** The ends that let their grants pay. Without that word, any stranger could use up another's budget. */
    final Set<Berth> sponsors = new HashSet<>();

    boolean isOpen;
    long signalledBytes;

    /** The grants that pay for it, looked up when it opens and at each change. */
    Ledger.@Nullable Account callerPays;

    Ledger.@Nullable Account targetPays;

    Circuit(long id, Berth caller, Berth target, long nowNs) {
        this.id = id;
        this.caller = caller;
        this.target = target;
        this.createdNs = nowNs;
    }

    /** An end's terms are fixed once the circuit is open. */
    void agree(Berth end, boolean pays) {
        if (pays && !isOpen) {
            sponsors.add(end);
        }
    }

    Berth otherThan(Berth end) {
        return end.equals(caller) ? target : caller;
    }
}
