/** The carrier: it forwards opaque datagrams between two peers that hold reservations, and counts them. */
@NullMarked
package dev.shredmesh.transfer.link.circuit;

import org.jspecify.annotations.NullMarked;
