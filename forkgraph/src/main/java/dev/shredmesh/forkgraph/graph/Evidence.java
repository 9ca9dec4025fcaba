package dev.shredmesh.forkgraph.graph;

/** What a status rests on. Kinds will be added, such as a checked BLS certificate: give every switch a default. */
public enum Evidence {
    /** The block's own shreds. */
    SHREDS,
    /** A descendant that is the configured number of slots later. A rule of thumb, for blocks without footers. */
    DEPTH,
    /** A footer's finality claim, once another leader has built on its block. Its BLS signatures are not checked. */
    FOOTER
}
