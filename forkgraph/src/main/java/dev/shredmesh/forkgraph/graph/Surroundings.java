package dev.shredmesh.forkgraph.graph;

import java.util.function.LongPredicate;

/**
 * What the rest of a node does for its graph.
 *
 * @param hasSoleLeader whether no other leader is to come, around a slot: see {@link SoleLeader}
 */
public record Surroundings(Certifier certifier, BlockExchange blocks, LongPredicate hasSoleLeader) {
    /** For a graph that has shreds to go by, and nothing else. */
    public static final Surroundings NONE = new Surroundings(Certifier.NONE, BlockExchange.NONE, slot -> false);
}
