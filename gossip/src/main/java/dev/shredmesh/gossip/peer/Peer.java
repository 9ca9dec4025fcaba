package dev.shredmesh.gossip.peer;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.Addresses;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/** One member of a {@link PeerPool}, which alone changes its state. It belongs to the pool's thread. */
public final class Peer {
    private static final int MAX_SOURCES = 8;

    private final Pubkey key;
    private final InetSocketAddress address;
    private final boolean isPinned;
    private final Score score = new Score();
    private final Map<String, Long> sourceExpiryNs = new HashMap<>();

    final Subnet subnet;
    State state = State.IDLE;
    /** When it became active, or when its backoff or quarantine ends. */
    long markNs;

    int failures;
    boolean isStale;
    boolean wasTried;

    /** Where a peer stands. */
    public enum State {
        IDLE,
        DIALING,
        ACTIVE,
        BACKOFF,
        QUARANTINED
    }

    Peer(Pubkey key, InetSocketAddress address, boolean isPinned) {
        this.key = key;
        this.address = address;
        this.isPinned = isPinned;
        this.subnet = Subnet.of(address);
    }

    public Pubkey key() {
        return key;
    }

    public InetSocketAddress address() {
        return address;
    }

    public boolean isPinned() {
        return isPinned;
    }

    public Score score() {
        return score;
    }

    public State state() {
        return state;
    }

    /** The sources that name it now. */
    public Set<String> sources() {
        return Set.copyOf(sourceExpiryNs.keySet());
    }

    /** A stale peer gives nothing, and is kept only until another is found. */
    public void stale(boolean isStale) {
        this.isStale = isStale;
    }

    @Override
    public String toString() {
        return key + "@" + Addresses.format(address);
    }

    boolean isInUse() {
        return state == State.DIALING || state == State.ACTIVE;
    }

    int sourceCount() {
        return sourceExpiryNs.size();
    }

    void namedBy(String source, long untilNs) {
        if (sourceExpiryNs.size() < MAX_SOURCES || sourceExpiryNs.containsKey(source)) {
            sourceExpiryNs.put(source, untilNs);
        }
    }

    void lapse(long nowNs) {
        sourceExpiryNs.values().removeIf(untilNs -> nowNs - untilNs >= 0);
        if ((state == State.BACKOFF || state == State.QUARANTINED) && nowNs - markNs >= 0) {
            state = State.IDLE;
        }
    }
}
