package dev.shredmesh.transfer.link.circuit;

import dev.shredmesh.transfer.link.grant.Ledger;
import dev.shredmesh.transfer.link.packet.Cause;
import dev.shredmesh.transfer.link.packet.Context;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.rate.TokenBucket;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Who pays for a circuit's bytes. Each end that has agreed to and has a live grant is charged, and one whose budget is
 * gone stops the payload. With no grant to charge, the caller's signalling allowance pays: enough to shake hands and
 * punch a hole.
 */
final class Tariff {
    static final int SIGNALLING_BYTES_PER_CIRCUIT = 128 << 10;
    static final int SIGNALLING_BYTES_PER_KEY = 1 << 20;
    static final int SIGNALLING_REFILL_BYTES_PER_SEC = 2 << 10;

    private static final int MAX_ALLOWANCES = 4096;

    private final Context context;
    private final Ledger ledger;
    private final Map<Pubkey, TokenBucket> allowances = new LinkedHashMap<>(16, 0.75f, true);

    /** The limit that stops a circuit, and whose it is. */
    record Stop(Cause cause, Pubkey subject) {}

    Tariff(Context context, Ledger ledger) {
        this.context = context;
        this.ledger = ledger;
    }

    /** Finds the circuit's payers again. Returns a stop if it had some, and has none now. */
    @Nullable
    Stop review(Circuit circuit) {
        boolean wasPaid = isPaid(circuit);
        Ledger.Account caller = liveAccount(circuit, circuit.caller);
        Ledger.Account target = liveAccount(circuit, circuit.target);
        boolean isBlocked = (caller != null && caller.isExhausted()) || (target != null && target.isExhausted());
        circuit.callerPays = isBlocked ? null : caller;
        circuit.targetPays = isBlocked ? null : target;
        return wasPaid && !isPaid(circuit) ? explain(circuit) : null;
    }

    /** Null if the bytes are paid for. */
    @Nullable
    Stop charge(Circuit circuit, int bytes) {
        boolean isCovered;
        if (isPaid(circuit)) {
            isCovered = charge(circuit.callerPays, bytes) && charge(circuit.targetPays, bytes);
        } else {
            circuit.signalledBytes += bytes;
            isCovered = circuit.signalledBytes <= SIGNALLING_BYTES_PER_CIRCUIT
                    && allowance(circuit.caller.key)
                            .tryTake(bytes, context.loop().nowNs());
        }
        return isCovered ? null : explain(circuit);
    }

    private boolean charge(Ledger.@Nullable Account account, int bytes) {
        return account == null || ledger.charge(account, bytes);
    }

    private static boolean isPaid(Circuit circuit) {
        return circuit.callerPays != null || circuit.targetPays != null;
    }

    private Stop explain(Circuit circuit) {
        Stop stop = new Stop(Cause.NO_GRANT, circuit.caller.key);
        for (Berth end : List.of(circuit.target, circuit.caller)) {
            Ledger.Account live = liveAccount(circuit, end);
            if (live != null && live.isExhausted()) {
                return new Stop(Cause.BUDGET, end.key);
            }
            if (live == null && account(circuit, end) != null) {
                stop = new Stop(Cause.GRANT_TIME, end.key);
            }
        }
        return stop;
    }

    private Ledger.@Nullable Account account(Circuit circuit, Berth end) {
        return circuit.sponsors.contains(end) ? ledger.account(end.key) : null;
    }

    private Ledger.@Nullable Account liveAccount(Circuit circuit, Berth end) {
        Ledger.Account account = account(circuit, end);
        return account != null && account.isLive(context.wallClockMs().getAsLong()) ? account : null;
    }

    /** Kept by key and not by reservation, so that reconnecting refills nothing. */
    private TokenBucket allowance(Pubkey key) {
        TokenBucket bucket = allowances.get(key);
        if (bucket == null) {
            if (allowances.size() == MAX_ALLOWANCES) {
                allowances.remove(allowances.keySet().iterator().next());
            }
            bucket = new TokenBucket(
                    SIGNALLING_REFILL_BYTES_PER_SEC,
                    SIGNALLING_BYTES_PER_KEY,
                    context.loop().nowNs());
            allowances.put(key, bucket);
        }
        return bucket;
    }
}
