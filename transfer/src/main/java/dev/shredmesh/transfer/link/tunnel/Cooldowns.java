package dev.shredmesh.transfer.link.tunnel;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.wire.key.Pubkey;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** For each peer, a wait that doubles with every setback, so that nothing flaps. A long calm forgives. */
final class Cooldowns {
    private static final int MAX_PEERS = 1024;
    private static final long LONGEST_NS = TimeUnit.MINUTES.toNanos(10);

    private final long firstNs;
    private final Map<Pubkey, Wait> waits = new LinkedHashMap<>();

    private record Wait(long lengthNs, long untilNs) {}

    Cooldowns(Duration first) {
        this.firstNs = first.toNanos();
    }

    void onSetback(Pubkey peer, long nowNs) {
        boolean isForgiven = !remembers(peer, nowNs);
        Wait last = waits.remove(peer);
        long lengthNs = isForgiven ? firstNs : Math.min(LONGEST_NS, 2 * requireNonNull(last).lengthNs);
        if (waits.size() == MAX_PEERS) {
            waits.remove(waits.keySet().iterator().next());
        }
        waits.put(peer, new Wait(lengthNs, nowNs + lengthNs));
    }

    boolean remembers(Pubkey peer, long nowNs) {
        Wait last = waits.get(peer);
        return last != null && nowNs - last.untilNs <= LONGEST_NS;
    }

    long leftNs(Pubkey peer, long nowNs) {
        Wait wait = waits.get(peer);
        return wait == null ? 0 : Math.max(0, wait.untilNs - nowNs);
    }
}
