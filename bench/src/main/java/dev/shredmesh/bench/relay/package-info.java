/** The hot path: each stage under JMH, and the whole beside a bare forwarder. */
@NullMarked
package dev.shredmesh.bench.relay;

import org.jspecify.annotations.NullMarked;
