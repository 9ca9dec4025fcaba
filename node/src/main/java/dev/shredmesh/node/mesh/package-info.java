/** The shred mesh. */
@NullMarked
package dev.shredmesh.node.mesh;

import org.jspecify.annotations.NullMarked;
