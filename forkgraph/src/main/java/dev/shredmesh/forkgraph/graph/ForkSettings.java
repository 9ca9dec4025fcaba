package dev.shredmesh.forkgraph.graph;

/** The size of the graph, and the depths that stand in for votes where blocks have no footers. */
public record ForkSettings(int windowSlots, int confirmedDepthSlots, int finalizedDepthSlots) {
    public static final ForkSettings DEFAULT = new ForkSettings(2048, 32, 150);
}
