/** Runs the mesh protocol on its socket: shreds on the relay thread, and all else on a thread of its own. */
@NullMarked
package dev.shredmesh.node.feature.mesh;

import org.jspecify.annotations.NullMarked;
