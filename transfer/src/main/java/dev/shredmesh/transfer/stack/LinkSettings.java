package dev.shredmesh.transfer.stack;

import dev.shredmesh.transfer.pool.PathSettings;
import dev.shredmesh.transfer.relay.RelayCaps;
import dev.shredmesh.transfer.role.Role;
import java.time.Duration;

/**
 * Everything that can be set about a node's links.
 *
 * @param roleCheckInterval between dial-back checks while the role is in doubt
 * @param useTcp whether bulk streams on a direct path try TCP
 */
public record LinkSettings(
        Role role, Duration roleCheckInterval, PathSettings paths, RelayCaps relay, boolean useTcp) {}
