package dev.shredmesh.transfer.link.stack;

import dev.shredmesh.transfer.link.circuit.CarrierCaps;
import dev.shredmesh.transfer.link.pool.PathSettings;
import dev.shredmesh.transfer.link.role.Role;
import java.time.Duration;

/**
 * Everything that can be set about a node's links.
 *
 * @param roleCheckInterval between dial-back checks while the role is in doubt
 * @param useTcp whether bulk streams on a direct path try TCP
 */
public record LinkSettings(
        Role role, Duration roleCheckInterval, PathSettings paths, CarrierCaps carrier, boolean useTcp) {}
