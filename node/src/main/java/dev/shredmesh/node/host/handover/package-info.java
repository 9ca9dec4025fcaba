/**
 * Replaces a running node with no shred lost or repeated. {@link dev.shredmesh.node.host.handover.Predecessor} lists the
 * steps; the old node relays through all but the last.
 */
@NullMarked
package dev.shredmesh.node.host.handover;

import org.jspecify.annotations.NullMarked;
