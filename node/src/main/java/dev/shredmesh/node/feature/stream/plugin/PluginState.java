package dev.shredmesh.node.feature.stream.plugin;

/** One plugin's row in the status. */
public record PluginState(
        String name, boolean running, long events, long dropped, long failures, double queueHighWater) {}
