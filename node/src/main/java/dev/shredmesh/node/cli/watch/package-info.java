/** {@code shredmesh watch}: a node that prints what its shreds hold. */
@NullMarked
package dev.shredmesh.node.cli.watch;

import org.jspecify.annotations.NullMarked;
