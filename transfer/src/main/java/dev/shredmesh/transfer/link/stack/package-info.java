/** Puts one node's sockets, carrier, role, tunnels and connections together. */
@NullMarked
package dev.shredmesh.transfer.link.stack;

import org.jspecify.annotations.NullMarked;
