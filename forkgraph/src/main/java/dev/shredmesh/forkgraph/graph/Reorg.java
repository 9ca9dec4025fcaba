package dev.shredmesh.forkgraph.graph;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The tip has moved to another branch. Both lists are in slot order, and the last attached block is the new tip.
 *
 * @param commonAncestor null if the branches meet in a slot that this node has not seen
 */
public record Reorg(@Nullable Block commonAncestor, List<Block> detached, List<Block> attached) {}
