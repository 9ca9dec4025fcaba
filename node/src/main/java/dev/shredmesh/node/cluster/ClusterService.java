package dev.shredmesh.node.cluster;

import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.NetworkSettings;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.leader.LeaderService;
import dev.shredmesh.node.settings.Settings;

/** Gossip. */
@SuppressWarnings("UnusedVariable")
public final class ClusterService implements Service {
    public ClusterService(Settings settings, NetworkSettings network, LeaderService leaders) {}

    @Override
    public void open(Host host) {}
}
