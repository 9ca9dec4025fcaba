/** Joins the deshredder and the fork graph, and says when all of a block is out, which finality does not. */
@NullMarked
package dev.shredmesh.forkgraph.pipeline;

import org.jspecify.annotations.NullMarked;
