package dev.shredmesh.wire.entry;

/** The encodings of a transaction. More may be added. */
public enum TransactionFormat {
    LEGACY,
    /** Adds address lookup tables. */
    V0,
    /** SIMD-0385: larger, with the signatures last. */
    V1
}
