package dev.shredmesh.forkgraph.plugin;

/**
 * The first data shred of a slot has come, of whatever index.
 *
 * @param parentSlot as that shred gives it; an UpdateParent marker overrides it
 * @param arrivalNs on the clock of {@link System#nanoTime()}
 */
public record SlotStart(long slot, long parentSlot, long arrivalNs) {}
