/** Counters and gauges that any module registers by name, and that the node publishes. */
@NullMarked
package dev.shredmesh.wire.metric;

import org.jspecify.annotations.NullMarked;
