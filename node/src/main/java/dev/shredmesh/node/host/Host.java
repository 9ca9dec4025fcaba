package dev.shredmesh.node.host;

import dev.shredmesh.node.control.ControlServer;
import dev.shredmesh.node.net.Network;
import dev.shredmesh.node.relay.HotPath;
import dev.shredmesh.node.thread.Threads;
import dev.shredmesh.ringcache.ShredCache;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.metric.Metrics;
import java.nio.file.Path;

/**
 * What every {@link Service} shares.
 *
 * @param dataDir exists, and is locked against other nodes
 */
public record Host(
        Identity identity,
        Path dataDir,
        Metrics metrics,
        Threads threads,
        Network network,
        Ports ports,
        ShredCache cache,
        HotPath hotPath,
        Status status,
        ControlServer control) {}
