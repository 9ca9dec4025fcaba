package dev.shredmesh.transfer.link.tunnel;

import dev.shredmesh.transfer.link.packet.Cause;
import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.rate.TokenBucket;
import io.netty.buffer.ByteBuf;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The DCUtR exchange, for one socket. The leader sends CONNECT with its addresses and times the answer, sends SYNC, and
 * punches half a round trip later, just as the other end gets SYNC and punches too. It tries three times.
 */
final class Rendezvous {
    /**
     * A Linux NAT that takes in a punch before its own host has sent one remembers it, and gives the answer another
     * port. So each end first opens its own NAT with a packet that cannot reach the other's, and then waits this long.
     */
    static final long PRIMER_LEAD_NS = TimeUnit.MILLISECONDS.toNanos(100);

    private static final int CONNECT = 1;
    private static final int ANSWER = 2;
    private static final int SYNC = 3;
    private static final int END = 4;
    private static final int MAX_ATTEMPTS = 3;
    private static final int SIGNALS_PER_SEC = 5;
    /** The other end can make this one send to addresses that it names, but only so often. */
    private static final long ANSWER_COST = 5;

    private final Tunnel tunnel;
    private final int socket;
    private final Puncher puncher;
    private final TokenBucket answers;
    private final TokenBucket signals;
    private @Nullable PunchOffer sent;
    private @Nullable PunchOffer answered;
    private long sentNs;
    private int attempts;

    /** The socket's side of it. */
    interface Puncher {
        /** Why not to try now, or null. */
        @Nullable
        PunchOutcome objection();

        void offer(Consumer<PunchOffer> answer);

        /** Sends to the addresses for a short while, and then says whether a path was found. */
        void punch(PunchOffer theirs, Consumer<Boolean> done);

        /** The round is over, by this end's decision or the other's. */
        void onEnd(PunchOutcome outcome, boolean isTheirWord);
    }

    Rendezvous(Tunnel tunnel, int socket, Puncher puncher) {
        this.tunnel = tunnel;
        this.socket = socket;
        this.puncher = puncher;
        this.signals = new TokenBucket(SIGNALS_PER_SEC, 10 * SIGNALS_PER_SEC, nowNs());
        this.answers = new TokenBucket(1, 2 * MAX_ATTEMPTS * ANSWER_COST, nowNs());
    }

    void lead() {
        attempts = 0;
        connect();
    }

    /** Tells the other end, and the puncher. */
    void end(PunchOutcome outcome) {
        sent = null;
        tunnel.signal(message(END).writeByte(outcome.code));
        puncher.onEnd(outcome, false);
    }

    void onSignal(ByteBuf message) {
        if (!signals.tryTake(1, nowNs())) {
            tunnel.close(Cause.ENDED);
            return;
        }
        switch (message.readUnsignedByte()) {
            case CONNECT -> onConnect(read(message));
            case ANSWER -> onAnswer(read(message), message.readLong());
            case SYNC -> onSync();
            case END -> puncher.onEnd(PunchOutcome.of(message.readUnsignedByte()), true);
            default -> {
                // A later version may add steps.
            }
        }
    }

    private void connect() {
        PunchOutcome objection = puncher.objection();
        if (objection != null) {
            end(objection);
            return;
        }
        attempts++;
        puncher.offer(mine -> {
            sent = mine;
            sentNs = nowNs();
            tunnel.signal(mine.writeTo(message(CONNECT)));
        });
    }

    private void onConnect(PunchOffer theirs) {
        long askedNs = nowNs();
        PunchOutcome objection = answers.tryTake(ANSWER_COST, askedNs) ? puncher.objection() : PunchOutcome.COOLDOWN;
        if (objection != null) {
            end(objection);
            return;
        }
        puncher.offer(mine -> {
            answered = theirs;
            tunnel.signal(mine.writeTo(message(ANSWER)).writeLong(nowNs() - askedNs));
        });
    }

    /** The time that the other end took to find its addresses is no part of the round trip. */
    private void onAnswer(PunchOffer theirs, long heldNs) {
        PunchOffer mine = sent;
        sent = null;
        if (mine == null) {
            return;
        }
        boolean needsHoles = !mine.isEasy() && !theirs.isEasy();
        if (needsHoles && (mine.isSymmetric() || theirs.isSymmetric())) {
            end(PunchOutcome.SYMMETRIC_NAT);
        } else if (needsHoles
                && (mine.addresses().isEmpty() || theirs.addresses().isEmpty())) {
            end(PunchOutcome.NO_ADDRESS);
        } else {
            tunnel.signal(message(SYNC));
            long roundTripNs = Math.max(0, nowNs() - sentNs - Math.max(0, heldNs));
            tunnel.home.loop().schedule(roundTripNs / 2, () -> puncher.punch(theirs, this::onPunched));
        }
    }

    private void onSync() {
        PunchOffer theirs = answered;
        answered = null;
        if (theirs != null) {
            puncher.punch(theirs, isFound -> {});
        }
    }

    private void onPunched(boolean isFound) {
        if (isFound || tunnel.isClosed()) {
            return;
        }
        if (attempts < MAX_ATTEMPTS) {
            connect();
        } else {
            end(PunchOutcome.FAILED);
        }
    }

    /** A peer that was not added may name only the IP address that it has proven to the carrier. */
    private PunchOffer read(ByteBuf message) {
        boolean isTrusted = tunnel.home.surroundings.isAdded(tunnel.peer());
        return PunchOffer.read(message)
                .only(address -> Addresses.isUsable(address, tunnel.home.settings.allowPrivate())
                        && (isTrusted || address.getAddress().equals(tunnel.peerIp())));
    }

    private ByteBuf message(int step) {
        return Packets.body().writeByte(socket).writeByte(step);
    }

    private long nowNs() {
        return tunnel.home.loop().nowNs();
    }
}
