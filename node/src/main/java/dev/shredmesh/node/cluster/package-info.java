/** Gossip. */
@NullMarked
package dev.shredmesh.node.cluster;

import org.jspecify.annotations.NullMarked;
