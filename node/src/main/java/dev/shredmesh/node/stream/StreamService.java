package dev.shredmesh.node.stream;

import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.settings.Settings;

/** Entries, forks, plugins and gRPC. */
@SuppressWarnings("UnusedVariable")
public final class StreamService implements Service {
    public StreamService(Settings settings) {}

    @Override
    public void open(Host host) {}
}
