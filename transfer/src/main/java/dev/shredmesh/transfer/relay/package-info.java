/** The relay: it forwards opaque datagrams between two peers that hold reservations, and counts them. */
@NullMarked
package dev.shredmesh.transfer.relay;

import org.jspecify.annotations.NullMarked;
