/**
 * Blocks to a fork graph: statuses with their evidence, and reorgs. {@link dev.shredmesh.forkgraph.graph.ForkGraph} is the
 * way in; the events are part of the plugin API.
 */
@NullMarked
package dev.shredmesh.forkgraph.graph;

import org.jspecify.annotations.NullMarked;
