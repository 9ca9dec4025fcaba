package dev.shredmesh.repair.client;

import dev.shredmesh.wire.net.Addresses;
import java.util.concurrent.TimeUnit;

/**
 * How well one peer answers. Servers refuse in silence, so the requests that it may owe are a window: one at first, which
 * draws its ping, then wider with each answer and halved by a run of misses.
 */
final class PeerHealth {
    private static final int FIRST_WINDOW = 8;
    private static final int MIN_WINDOW = 2;
    private static final int MAX_WINDOW = 64;
    private static final double GAIN = 0.125;
    private static final double MIN_HIT_RATE = 0.01;
    /** Above this, a miss is taken for a lost datagram and not for a refusal. */
    private static final double STRAY_LOSS_HIT_RATE = 0.75;

    private static final int MISSES_TO_FAIL = 4;
    /** Servers ping again after a second at the earliest. */
    private static final long PONG_GAP_NS = TimeUnit.MILLISECONDS.toNanos(500);

    RepairPeer peer;
    private final long timeoutNs;
    private double roundTripNs;
    private double hitRate = 0.75;
    private double window = 1;
    /** The window doubles in each round trip up to here, and from then on grows by one. */
    private double cautiousFrom = MAX_WINDOW;

    private int owed;
    private int missesInRow;
    private boolean hasAnswered;
    private long answeredNs;
    private long narrowedNs;
    private long pongedNs;

    PeerHealth(RepairPeer peer, long timeoutNs, long nowNs) {
        this.peer = peer;
        this.timeoutNs = timeoutNs;
        this.roundTripNs = timeoutNs / 3.0;
        this.narrowedNs = nowNs;
        this.pongedNs = nowNs - PONG_GAP_NS;
    }

    boolean hasRoom() {
        return owed + 1 <= window;
    }

    /** The time that a shred is expected to take, misses included, and a little more for each that the peer owes. */
    double cost() {
        double rate = Math.max(MIN_HIT_RATE, hitRate);
        return (roundTripNs + timeoutNs * (1 - rate) / rate) * (1 + owed / (double) FIRST_WINDOW);
    }

    boolean isFailing() {
        return missesInRow >= MISSES_TO_FAIL && hitRate < 0.5;
    }

    /** Whether answers are coming, so that a ping now only renews a proof. */
    boolean isAnswering(long nowNs) {
        return hasAnswered && nowNs - answeredNs < timeoutNs;
    }

    boolean mayPong(long nowNs) {
        return nowNs - pongedNs >= PONG_GAP_NS;
    }

    void onPong(long nowNs) {
        pongedNs = nowNs;
        window = Math.max(window, MIN_WINDOW);
    }

    void onAsked() {
        owed++;
    }

    void onNoLongerOwed() {
        owed--;
    }

    void onAnswer(long sentNs, long nowNs) {
        roundTripNs += (nowNs - sentNs - roundTripNs) * (hasAnswered ? GAIN : 1);
        window = hasAnswered ? Math.min(MAX_WINDOW, window + (window < cautiousFrom ? 1 : 1 / window)) : FIRST_WINDOW;
        hasAnswered = true;
        answeredNs = nowNs;
    }

    /** An answer is a hit only once its shred has passed admission. */
    void onOutcome(boolean isHit, long sentNs, long nowNs) {
        hitRate += ((isHit ? 1 : 0) - hitRate) * GAIN;
        missesInRow = isHit ? 0 : missesInRow + 1;
        if (!isHit && hitRate < STRAY_LOSS_HIT_RATE && sentNs - narrowedNs >= 0) {
            window = Math.max(Math.min(window, MIN_WINDOW), window / 2);
            cautiousFrom = window;
            narrowedNs = nowNs;
        }
    }

    ClientStatus.Peer status() {
        return new ClientStatus.Peer(
                peer.key().toString(),
                Addresses.format(peer.address()),
                hasAnswered ? Math.round(roundTripNs / 1e4) / 100.0 : null,
                Math.round(hitRate * 100) / 100.0);
    }
}
