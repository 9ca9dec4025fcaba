package dev.shredmesh.wire.entry;

/** One block, as a marker names it. */
public record BlockRef(long slot, BlockId id) {}
