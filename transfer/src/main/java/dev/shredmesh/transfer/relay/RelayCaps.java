package dev.shredmesh.transfer.relay;

import java.time.Duration;

/**
 * A relay's hard caps.
 *
 * @param circuitTime how long one circuit may last
 */
public record RelayCaps(int maxReservations, int maxReservationsPerIp, int maxCircuitsPerPeer, Duration circuitTime) {
    public static final RelayCaps DEFAULTS = new RelayCaps(128, 8, 16, Duration.ofHours(2));
}
