package dev.shredmesh.node.host;

import dev.shredmesh.node.hotpath.HotPath;
import dev.shredmesh.node.platform.control.ControlServer;
import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.Ports;
import dev.shredmesh.node.platform.settings.Reloads;
import dev.shredmesh.node.platform.telemetry.StatusBoard;
import dev.shredmesh.node.platform.thread.Threads;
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
        StatusBoard status,
        ControlServer control,
        Reloads reloads) {}
