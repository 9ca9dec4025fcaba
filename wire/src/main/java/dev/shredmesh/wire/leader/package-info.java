/** What the protocols need to know of the cluster: who leads a slot, and who holds stake. */
@NullMarked
package dev.shredmesh.wire.leader;

import org.jspecify.annotations.NullMarked;
