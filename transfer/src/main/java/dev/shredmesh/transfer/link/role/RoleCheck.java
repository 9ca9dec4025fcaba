package dev.shredmesh.transfer.link.role;

import dev.shredmesh.gossip.peer.Subnet;
import dev.shredmesh.transfer.link.packet.Context;
import dev.shredmesh.transfer.link.packet.PacketHandler;
import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.transfer.link.packet.Port;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.net.Addresses;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Asks other nodes, in turn, to dial back to the circuit port. The verdict changes only after four checks in a row
 * agree, and is private until then. A check that goes unanswered says nothing.
 */
public final class RoleCheck implements PacketHandler {
    static final int CHECKS_TO_CHANGE = 4;

    private static final Logger LOG = LoggerFactory.getLogger(RoleCheck.class);
    private static final int MAX_CHECKERS = 16;
    private static final int MAX_CHECKERS_PER_NETWORK = 4;
    private static final int SETTLED_SLOWDOWN = 12;

    private final Context context;
    private final Port port;
    private final int localPort;
    private final long intervalNs;
    private final boolean allowPrivate;
    private final Deque<InetSocketAddress> checkers = new ArrayDeque<>();
    private final Set<InetSocketAddress> pinned = new HashSet<>();
    private final EnumCounters<Result> results;
    private @Nullable Check check;
    private @Nullable InetSocketAddress address;
    private boolean isRunning;
    private int successes;
    private int failures;
    private volatile boolean isPublic;

    private enum Result {
        REACHED,
        NOT_REACHED,
        UNANSWERED
    }

    private static final class Check {
        final InetSocketAddress checker;
        final long nonce;

        @Nullable
        InetSocketAddress observed;

        boolean isDialledBack;

        Check(InetSocketAddress checker, long nonce) {
            this.checker = checker;
            this.nonce = nonce;
        }
    }

    public RoleCheck(Context context, Port port, int localPort, Duration interval, boolean allowPrivate) {
        this.context = context;
        this.port = port;
        this.localPort = localPort;
        this.intervalNs = interval.toNanos();
        this.allowPrivate = allowPrivate;
        this.results = context.metrics()
                .counters("sof_role_checks_total", "Dial-back checks of the circuit port", "result", Result.class);
    }

    /** Any thread may ask. */
    public boolean isPublic() {
        return isPublic;
    }

    /** The circuit port of a node that may be asked. One that is not pinned is forgotten when it does not answer. */
    public void offerChecker(InetSocketAddress checker, boolean isPinned) {
        if (isPinned) {
            pinned.add(checker);
        }
        long crowd = checkers.stream()
                .filter(known -> Subnet.of(known).equals(Subnet.of(checker)))
                .count();
        if (!checkers.contains(checker)
                && (isPinned || (checkers.size() < MAX_CHECKERS && crowd < MAX_CHECKERS_PER_NETWORK))) {
            checkers.add(checker);
        }
        if (!isRunning) {
            ask();
        }
    }

    @Override
    public boolean onPacket(InetSocketAddress from, PacketType type, long nonce, ByteBuf body) {
        if (check == null || nonce != check.nonce) {
            return false;
        }
        if (type == PacketType.DIAL_BACK) {
            check.isDialledBack |= from.getPort() != check.checker.getPort();
        } else {
            InetSocketAddress observed = Packets.readAddress(body);
            check.observed = body.readBoolean() ? observed : null;
        }
        return true;
    }

    private void ask() {
        InetSocketAddress checker = checkers.poll();
        isRunning = checker != null;
        if (checker != null) {
            checkers.add(checker);
            Check asked = new Check(checker, context.random().nextLong());
            check = asked;
            port.send(checker, PacketType.OBSERVE, asked.nonce, Reflector.request(true));
            context.loop().schedule(intervalNs, () -> conclude(asked));
        }
    }

    private void conclude(Check done) {
        check = null;
        InetSocketAddress observed = done.observed;
        if (observed == null) {
            results.increment(Result.UNANSWERED);
            if (!pinned.contains(done.checker)) {
                checkers.remove(done.checker);
            }
        } else {
            count(
                    done.isDialledBack && observed.getPort() == localPort && Addresses.isUsable(observed, allowPrivate),
                    observed);
        }
        boolean isSettled = Math.max(successes, failures) >= CHECKS_TO_CHANGE;
        context.loop().schedule(isSettled ? SETTLED_SLOWDOWN * intervalNs : 0, this::ask);
    }

    /** Successes count only at one steady address. */
    private void count(boolean isReached, InetSocketAddress observed) {
        results.increment(isReached ? Result.REACHED : Result.NOT_REACHED);
        successes = !isReached ? 0 : observed.equals(address) ? successes + 1 : 1;
        failures = isReached ? 0 : failures + 1;
        address = observed;
        if ((isPublic ? failures : successes) >= CHECKS_TO_CHANGE) {
            isPublic = !isPublic;
            LOG.info(
                    "this node is {}: {} dial-backs in a row {} {}",
                    isPublic ? "public" : "private",
                    CHECKS_TO_CHANGE,
                    isPublic ? "reached" : "did not reach",
                    Addresses.format(observed));
        }
    }
}
