package dev.shredmesh.transfer.file.engine;

import dev.shredmesh.wire.key.Pubkey;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Counts what peers have under way here, against a limit for all and a limit for each. */
public final class Slots {
    private final List<Pubkey> holders = new ArrayList<>();
    private final String what;
    private final int max;
    private final int maxPerPeer;

    public Slots(String what, int max, int maxPerPeer) {
        this.what = what;
        this.max = max;
        this.maxPerPeer = maxPerPeer;
    }

    /** Throws a {@link Failure} if none is free. */
    public void take(Pubkey peer) {
        if (holders.size() >= max || Collections.frequency(holders, peer) >= maxPerPeer) {
            throw new Failure(
                    Failure.Kind.BUSY,
                    "busy: at most %d %s at once, %d for one peer; try again later".formatted(max, what, maxPerPeer));
        }
        holders.add(peer);
    }

    public void release(Pubkey peer) {
        holders.remove(peer);
    }
}
