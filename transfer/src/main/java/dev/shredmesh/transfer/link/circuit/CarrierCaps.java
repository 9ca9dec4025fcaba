package dev.shredmesh.transfer.link.circuit;

import java.time.Duration;

/**
 * A carrier's hard caps.
 *
 * @param circuitTime how long one circuit may last
 */
public record CarrierCaps(int maxReservations, int maxReservationsPerIp, int maxCircuitsPerPeer, Duration circuitTime) {
    public static final CarrierCaps DEFAULTS = new CarrierCaps(128, 8, 16, Duration.ofHours(2));
}
