/** Ping and pong, by which gossip and repair make a peer prove its address before they send it more than it sent. */
@NullMarked
package dev.shredmesh.wire.ping;

import org.jspecify.annotations.NullMarked;
