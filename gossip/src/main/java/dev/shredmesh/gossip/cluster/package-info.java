/**
 * Membership of a Solana cluster: the table of signed values, push, pull and prune, the ping gate, and the guards that
 * keep this node from harming a validator. {@link GossipNode} is the way in.
 */
@NullMarked
package dev.shredmesh.gossip.cluster;

import org.jspecify.annotations.NullMarked;
