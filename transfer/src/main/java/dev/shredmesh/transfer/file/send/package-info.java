/**
 * The streaming send: an offer, then chunks and each stripe's parity on one or more streams, then a trailer. The receiver
 * hands out credit as it works, which bounds the memory of both ends.
 */
@NullMarked
package dev.shredmesh.transfer.file.send;

import org.jspecify.annotations.NullMarked;
