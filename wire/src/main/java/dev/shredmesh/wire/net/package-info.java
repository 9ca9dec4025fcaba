/** How a protocol state machine meets the network: datagrams in, datagrams out, and addresses. */
@NullMarked
package dev.shredmesh.wire.net;

import org.jspecify.annotations.NullMarked;
