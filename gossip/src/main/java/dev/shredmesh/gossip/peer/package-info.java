/**
 * Whom to talk to: a bounded pool of candidates, scored, spread over networks, rotated, backed off and quarantined. The
 * mesh picks its upstreams with it, and transfers pick their relays.
 */
@NullMarked
package dev.shredmesh.gossip.peer;

import org.jspecify.annotations.NullMarked;
