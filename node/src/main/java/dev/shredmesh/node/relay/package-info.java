/** The hot path, from the sockets to the destinations. {@link dev.shredmesh.node.relay.Relay} shows all of it. */
@NullMarked
package dev.shredmesh.node.relay;

import org.jspecify.annotations.NullMarked;
