/** Connections to peers. */
@NullMarked
package dev.shredmesh.node.feature.link;

import org.jspecify.annotations.NullMarked;
