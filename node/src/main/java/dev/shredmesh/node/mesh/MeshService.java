package dev.shredmesh.node.mesh;

import dev.shredmesh.node.cluster.ClusterService;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.NetworkSettings;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.leader.LeaderService;
import dev.shredmesh.node.settings.Settings;

/** The shred mesh. */
@SuppressWarnings("UnusedVariable")
public final class MeshService implements Service {
    public MeshService(Settings settings, NetworkSettings network, LeaderService leaders, ClusterService cluster) {}

    @Override
    public void open(Host host) {}
}
