/** The shred format: views, the checks before a signature, Merkle trees, and the shredder. */
@NullMarked
package dev.shredmesh.wire.shred;

import org.jspecify.annotations.NullMarked;
