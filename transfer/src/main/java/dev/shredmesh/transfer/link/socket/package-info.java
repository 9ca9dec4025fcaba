/** The event loop and the UDP sockets that the transfer and circuit ports run on, from Netty. */
@NullMarked
package dev.shredmesh.transfer.link.socket;

import org.jspecify.annotations.NullMarked;
