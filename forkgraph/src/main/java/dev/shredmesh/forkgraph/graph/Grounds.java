package dev.shredmesh.forkgraph.graph;

/** Evidence, and the slot of the block that gave it. */
record Grounds(Evidence evidence, long witnessSlot) {}
