/** Who leads each slot and who holds stake, from files and from JSON-RPC, with a copy on disk. */
@NullMarked
package dev.shredmesh.node.leader;

import org.jspecify.annotations.NullMarked;
