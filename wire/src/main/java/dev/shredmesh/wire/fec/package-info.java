/** Reed-Solomon over GF(2^8): one kernel, vectorised where the JVM allows, for FEC sets and file stripes. */
@NullMarked
package dev.shredmesh.wire.fec;

import org.jspecify.annotations.NullMarked;
