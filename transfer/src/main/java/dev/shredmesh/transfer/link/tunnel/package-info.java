/**
 * Tunnels: a datagram path to one peer, under an id that stays while the path changes. QUIC runs on top and sees one
 * address, so a connection moves between carriers, or from a carrier to a punched hole, without noticing.
 */
@NullMarked
package dev.shredmesh.transfer.link.tunnel;

import org.jspecify.annotations.NullMarked;
