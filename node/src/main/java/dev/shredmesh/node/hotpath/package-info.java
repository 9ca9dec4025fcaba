/** The hot path, from the sockets to the destinations. {@link dev.shredmesh.node.hotpath.Relay} shows all of it. */
@NullMarked
package dev.shredmesh.node.hotpath;

import org.jspecify.annotations.NullMarked;
