/**
 * The mesh protocol between shredmesh nodes: a signed handshake, leases, the shred stream and pulls from the cache.
 * {@code docs/internals/mesh-protocol.md} has the wire format.
 */
@NullMarked
package dev.shredmesh.gossip.mesh;

import org.jspecify.annotations.NullMarked;
