package dev.shredmesh.repair.client;

import dev.shredmesh.repair.codec.Query;
import dev.shredmesh.wire.shred.ShredView;
import java.util.ArrayDeque;
import java.util.concurrent.TimeUnit;
import java.util.function.ObjLongConsumer;
import java.util.random.RandomGenerator;
import org.agrona.collections.Int2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The requests that have been sent, by nonce. A request is awaited until its timeout, when it is judged and its gap may
 * be asked for again. Its nonce lives on for a while, so that a slow answer is still of use.
 */
final class Outstanding {
    static final long NONCE_GRACE_NS = TimeUnit.SECONDS.toNanos(2);
    static final int MAX_AWAITED = 4096;

    private static final int MAX_LATE = 12_288;

    private final Int2ObjectHashMap<Sent> byNonce = new Int2ObjectHashMap<>();
    private final ArrayDeque<Sent> awaited = new ArrayDeque<>();
    private final ArrayDeque<Sent> late = new ArrayDeque<>();
    private final RandomGenerator random;
    private final long timeoutNs;
    private int unanswered;

    /** One request. */
    static final class Sent {
        final Query query;
        final Errand errand;
        final PeerHealth peer;
        final int nonce;
        final long sentNs;
        int replies;
        /** Of the first reply. */
        long replySlot;

        int replyIndex;
        private boolean isOwed = true;
        private boolean isReleased;

        private Sent(Query query, Errand errand, PeerHealth peer, int nonce, long sentNs) {
            this.query = query;
            this.errand = errand;
            this.peer = peer;
            this.nonce = nonce;
            this.sentNs = sentNs;
        }
    }

    Outstanding(long timeoutNs, RandomGenerator random) {
        this.timeoutNs = timeoutNs;
        this.random = random;
    }

    boolean isFull() {
        return awaited.size() >= MAX_AWAITED;
    }

    boolean isAwaiting() {
        return !awaited.isEmpty();
    }

    int unanswered() {
        return unanswered;
    }

    Sent add(Query query, Errand errand, PeerHealth peer, long nowNs) {
        int nonce;
        do {
            nonce = random.nextInt();
        } while (byNonce.containsKey(nonce));
        Sent sent = new Sent(query, errand, peer, nonce, nowNs);
        byNonce.put(nonce, sent);
        awaited.add(sent);
        unanswered++;
        peer.onAsked();
        errand.onAsked(query);
        return sent;
    }

    @Nullable
    Sent find(int nonce) {
        return byNonce.get(nonce);
    }

    void onReply(Sent sent, ShredView shred, long nowNs) {
        if (sent.replies == 0) {
            sent.replySlot = shred.slot();
            sent.replyIndex = shred.index();
        }
        onReply(sent, nowNs);
    }

    void onReply(Sent sent, long nowNs) {
        if (sent.replies++ == 0) {
            sent.peer.onAnswer(sent.sentNs, nowNs);
            stopOwing(sent);
        }
        if (sent.replies == sent.query.kind().maxReplies()) {
            cancel(sent);
        }
    }

    /** No further reply is taken under this nonce. */
    void cancel(Sent sent) {
        if (byNonce.get(sent.nonce) == sent) {
            byNonce.remove(sent.nonce);
        }
    }

    /** Frees, with no blame, what the peer has not answered: it sent a ping instead. */
    void releaseAllOf(PeerHealth peer) {
        for (Sent sent : awaited) {
            if (sent.peer == peer && sent.isOwed) {
                release(sent);
            }
        }
    }

    /** Hands each request whose time is up to the judge, and forgets the nonces that have expired. */
    void expire(long nowNs, ObjLongConsumer<Sent> judge) {
        while (!awaited.isEmpty() && nowNs - awaited.getFirst().sentNs >= timeoutNs) {
            Sent sent = awaited.removeFirst();
            late.add(sent);
            if (!sent.isReleased) {
                release(sent);
                judge.accept(sent, nowNs);
            }
        }
        while (!late.isEmpty()
                && (late.size() > MAX_LATE || nowNs - late.getFirst().sentNs >= timeoutNs + NONCE_GRACE_NS)) {
            cancel(late.removeFirst());
        }
    }

    private void release(Sent sent) {
        sent.isReleased = true;
        sent.errand.release(sent.query);
        stopOwing(sent);
    }

    private void stopOwing(Sent sent) {
        if (sent.isOwed) {
            sent.isOwed = false;
            sent.peer.onNoLongerOwed();
            unanswered--;
        }
    }
}
