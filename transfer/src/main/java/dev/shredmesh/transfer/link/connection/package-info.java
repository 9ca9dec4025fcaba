/** Streams to proven peers: QUIC through a tunnel, and TLS 1.3 over TCP for bulk data on a direct path. */
@NullMarked
package dev.shredmesh.transfer.link.connection;

import org.jspecify.annotations.NullMarked;
