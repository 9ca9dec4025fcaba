package dev.shredmesh.node.link;

import dev.shredmesh.node.cluster.ClusterService;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.NetworkSettings;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.mesh.MeshService;
import dev.shredmesh.node.settings.Settings;

/** Connections to peers. */
@SuppressWarnings("UnusedVariable")
public final class LinkService implements Service {
    public LinkService(Settings settings, NetworkSettings network, ClusterService cluster, MeshService mesh) {}

    @Override
    public void open(Host host) {}
}
