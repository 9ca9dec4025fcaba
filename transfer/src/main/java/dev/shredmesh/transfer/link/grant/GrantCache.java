package dev.shredmesh.transfer.link.grant;

import dev.shredmesh.transfer.link.packet.Cause;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A client's view of its grant at one carrier: the last receipt, and what it has carried since. It is only advice. */
public final class GrantCache {
    /** A pre-flight looks for a carrier whose time limits allow for this rate. */
    private static final long ASSUMED_BYTES_PER_SEC = 200 << 10;

    private static final double FULL_BONUS_BYTES = 2L << 30;
    private static final double BONUS = 0.5;
    /** Headers and acknowledgements add up to a twentieth to the payload. */
    private static final int OVERHEAD_DIVISOR = 20;

    private static final Receipt PLACEHOLDER = new Receipt(0, 0, 0, 0, 0);

    private Receipt receipt = PLACEHOLDER;
    private long receivedNs;
    private long carriedBytes;
    private long carriedAtReceipt;

    /** Whether the terms have changed, and not only the count. */
    public boolean put(Receipt next, long nowNs) {
        boolean isNews = next.budgetBytes() != receipt.budgetBytes()
                || next.usedBytes() < receipt.usedBytes()
                || next.timeLeftMs() > receipt.timeLeftMs();
        receipt = next;
        receivedNs = nowNs;
        carriedAtReceipt = carriedBytes;
        return isNews;
    }

    public void onCarried(int bytes) {
        carriedBytes += bytes;
    }

    public long budgetBytes() {
        return receipt.budgetBytes();
    }

    /** With no grant this is the node's own count, which starts before the first receipt and which none resets. */
    public long usedBytes() {
        return budgetBytes() == 0
                ? carriedBytes
                : Math.min(budgetBytes(), receipt.usedBytes() + carriedBytes - carriedAtReceipt);
    }

    public long remainingBytes() {
        return budgetBytes() == Grant.UNLIMITED ? Grant.UNLIMITED : Math.max(0, budgetBytes() - usedBytes());
    }

    public long timeLeftMs(long nowNs) {
        return receipt.timeLeftMs() == Grant.UNLIMITED
                ? Grant.UNLIMITED
                : Math.max(0, receipt.timeLeftMs() - TimeUnit.NANOSECONDS.toMillis(nowNs - receivedNs));
    }

    public long circuitMs() {
        return receipt.circuitMs();
    }

    public boolean isLive(long nowNs) {
        return timeLeftMs(nowNs) > 0;
    }

    /** What a live grant adds to the carrier's health. */
    public double bonus(long nowNs) {
        return isLive(nowNs) ? BONUS * Math.min(1, remainingBytes() / FULL_BONUS_BYTES) : 0;
    }

    /** The limit that this payload might hit: {@link Cause#NO_GRANT} if no live grant is known, null if it fits. */
    public @Nullable Cause obstacle(long payloadBytes, long nowNs) {
        if (!isLive(nowNs)) {
            return Cause.NO_GRANT;
        }
        if (neededBytes(payloadBytes) > remainingBytes()) {
            return Cause.BUDGET;
        }
        if (neededMs(payloadBytes) > timeLeftMs(nowNs)) {
            return Cause.GRANT_TIME;
        }
        return neededMs(payloadBytes) > circuitMs() ? Cause.CIRCUIT_TIME : null;
    }

    public static long neededBytes(long payloadBytes) {
        return payloadBytes + payloadBytes / OVERHEAD_DIVISOR;
    }

    private static long neededMs(long payloadBytes) {
        return (long) (payloadBytes * 1000.0 / ASSUMED_BYTES_PER_SEC);
    }
}
