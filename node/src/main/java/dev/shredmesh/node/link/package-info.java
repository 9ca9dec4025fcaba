/** Connections to peers. */
@NullMarked
package dev.shredmesh.node.link;

import org.jspecify.annotations.NullMarked;
