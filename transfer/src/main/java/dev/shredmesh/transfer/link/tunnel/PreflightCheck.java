package dev.shredmesh.transfer.link.tunnel;

import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.Preflight;
import dev.shredmesh.transfer.link.packet.Cause;
import dev.shredmesh.transfer.link.pool.Carrier;
import dev.shredmesh.wire.net.Addresses;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Checks a payload against the carrier that is really in use. If it does not fit, the tunnel moves, once, to the best
 * carrier whose grant covers it. Only a payload that is larger than the budget is refused: how long it takes is
 * not known beforehand. A direct path is left alone, and a carrier with no known grant is tried with a warning.
 */
final class PreflightCheck implements PathRace.Listener {
    private final Tunnel tunnel;
    private final long payloadBytes;
    private final Consumer<Preflight> answer;

    PreflightCheck(Tunnel tunnel, long payloadBytes, Consumer<Preflight> answer) {
        this.tunnel = tunnel;
        this.payloadBytes = payloadBytes;
        this.answer = answer;
    }

    void run() {
        Carrier carrier = tunnel.route.carrier();
        if (carrier == null || payloadBytes == 0 || obstacle(carrier) == null) {
            answer.accept(Preflight.CLEAR);
            return;
        }
        List<Carrier> roomy = tunnel.home.pool.rank(tunnel.peer(), false).stream()
                .filter(other -> obstacle(other) == null || (!hasBudget(carrier) && hasBudget(other)))
                .toList();
        tunnel.move(roomy, this);
    }

    @Override
    public void onFound(@Nullable Carrier carrier, InetSocketAddress address) {
        answer.accept(Preflight.CLEAR);
    }

    @Override
    public void onNotFound(LinkFailure failure) {
        Carrier carrier = tunnel.route.carrier();
        Cause obstacle = carrier == null ? null : obstacle(carrier);
        if (carrier == null || obstacle == null) {
            answer.accept(Preflight.CLEAR);
        } else if (obstacle == Cause.NO_GRANT) {
            answer.accept(new Preflight(
                    null,
                    "this node has no grant at relay %s; trying anyway, which works if %s has one"
                            .formatted(Addresses.format(carrier.address()), tunnel.name())));
        } else if (hasBudget(carrier)) {
            answer.accept(new Preflight(null, tunnel.home.failures.tight(obstacle, carrier, payloadBytes, nowNs())));
        } else {
            // In case the receipt of an extension was lost.
            carrier.refresh();
            answer.accept(new Preflight(tunnel.home.failures.tooLarge(carrier, payloadBytes), null));
        }
    }

    private boolean hasBudget(Carrier carrier) {
        return carrier.grant().isLive(nowNs())
                && payloadBytes <= carrier.grant().remainingBytes();
    }

    private @Nullable Cause obstacle(Carrier carrier) {
        return carrier.grant().obstacle(payloadBytes, nowNs());
    }

    private long nowNs() {
        return tunnel.home.loop().nowNs();
    }
}
