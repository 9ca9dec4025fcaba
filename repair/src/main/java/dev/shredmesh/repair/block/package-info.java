/** The whole blocks that a node has, by id: what its repair server can prove, and its client need not fetch. */
@NullMarked
package dev.shredmesh.repair.block;

import org.jspecify.annotations.NullMarked;
