/** A member of a Solana cluster: the gossip state machine, with its table, push, pull and prune. */
@NullMarked
package dev.shredmesh.gossip.cluster;

import org.jspecify.annotations.NullMarked;
