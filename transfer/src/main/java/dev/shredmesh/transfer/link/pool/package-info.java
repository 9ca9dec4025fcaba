/** A node's side of its carriers: which it knows, where it holds reservations, and how they rank. */
@NullMarked
package dev.shredmesh.transfer.link.pool;

import org.jspecify.annotations.NullMarked;
