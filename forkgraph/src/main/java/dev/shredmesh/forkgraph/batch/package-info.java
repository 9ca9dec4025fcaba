/**
 * Shreds to batches and blocks. {@link dev.shredmesh.forkgraph.batch.Deshredder} is the way in; {@link
 * dev.shredmesh.forkgraph.batch.Batch} and {@link dev.shredmesh.forkgraph.batch.Retraction} are part of the plugin API.
 */
@NullMarked
package dev.shredmesh.forkgraph.batch;

import org.jspecify.annotations.NullMarked;
