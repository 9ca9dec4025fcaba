package dev.shredmesh.bench.rig;

/**
 * How a load is sent.
 *
 * @param copies how many times each burst is sent
 * @param warmUpShreds the first shreds, which no figure counts
 */
public record Pace(int shredsPerSecond, int burst, int copies, int warmUpShreds) {}
