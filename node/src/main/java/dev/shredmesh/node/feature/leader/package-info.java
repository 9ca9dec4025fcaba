/** Who leads each slot and who holds stake, from files and from JSON-RPC, with a copy on disk. */
@NullMarked
package dev.shredmesh.node.feature.leader;

import org.jspecify.annotations.NullMarked;
