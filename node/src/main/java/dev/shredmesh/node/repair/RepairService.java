package dev.shredmesh.node.repair;

import dev.shredmesh.node.cluster.ClusterService;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.NetworkSettings;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.leader.LeaderService;
import dev.shredmesh.node.mesh.MeshService;
import dev.shredmesh.node.settings.Settings;

/** Repair. */
@SuppressWarnings("UnusedVariable")
public final class RepairService implements Service {
    public RepairService(
            Settings settings,
            NetworkSettings network,
            LeaderService leaders,
            ClusterService cluster,
            MeshService mesh) {}

    @Override
    public void open(Host host) {}
}
