/** Puts the gossip node on a socket and a thread, with IP echo in both directions and the TVU socket. */
@NullMarked
package dev.shredmesh.node.feature.gossip;

import org.jspecify.annotations.NullMarked;
