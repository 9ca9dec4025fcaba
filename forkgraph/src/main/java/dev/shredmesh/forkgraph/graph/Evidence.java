package dev.shredmesh.forkgraph.graph;

/** What a status rests on. Kinds may be added: give every switch a default. */
public enum Evidence {
    /** The block's own shreds. */
    SHREDS,
    /** A descendant that is the configured number of slots later. A rule of thumb, for blocks without footers. */
    DEPTH,
    /** A footer's finality claim, once another leader has built on its block. Its BLS signatures are not checked. */
    FOOTER,
    /** A certificate, the block's own or a descendant's, whose BLS signatures hold against the epoch's stakes. */
    CERTIFICATE
}
