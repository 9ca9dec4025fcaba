package dev.shredmesh.node;

import dev.shredmesh.node.feature.discovery.DiscoveryService;
import dev.shredmesh.node.feature.file.FileService;
import dev.shredmesh.node.feature.finality.FinalityService;
import dev.shredmesh.node.feature.gossip.GossipService;
import dev.shredmesh.node.feature.grpc.GrpcService;
import dev.shredmesh.node.feature.http.HttpService;
import dev.shredmesh.node.feature.journal.JournalService;
import dev.shredmesh.node.feature.leader.LeaderService;
import dev.shredmesh.node.feature.link.LinkService;
import dev.shredmesh.node.feature.lookup.LookupService;
import dev.shredmesh.node.feature.mesh.MeshService;
import dev.shredmesh.node.feature.race.RaceService;
import dev.shredmesh.node.feature.repair.RepairService;
import dev.shredmesh.node.feature.stream.StreamService;
import dev.shredmesh.node.feature.turbine.TurbineService;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.platform.net.NetworkSettings;
import dev.shredmesh.node.platform.settings.Settings;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The node's features, one line for each, in the order in which they open. */
final class Features {
    final LeaderService leaders;
    final MeshService mesh;
    final StreamService stream;
    final JournalService journal;
    final GrpcService grpc;
    final HttpService http;

    private final List<Service> services = new ArrayList<>();
    private final boolean isUnderstudy;

    Features(Settings settings, NetworkSettings network, boolean isUnderstudy) {
        this.isUnderstudy = isUnderstudy;
        leaders = add(new LeaderService(settings));
        addToRealNode(new DiscoveryService(settings));
        add(new RaceService());
        GossipService gossip = add(new GossipService(settings, network, leaders));
        addToRealNode(new TurbineService(settings, network, leaders, gossip));
        mesh = add(new MeshService(settings, network, leaders, gossip, isUnderstudy));
        RepairService repair = add(new RepairService(settings, network, leaders, gossip, mesh));
        stream = new StreamService(settings, leaders);
        journal = new JournalService(settings);
        grpc = addToRealNode(new GrpcService(settings, stream, journal));
        addToRealNode(new LookupService(settings, leaders, stream));
        addToRealNode(new FinalityService(settings, leaders, stream, repair.blocks()));
        add(stream);
        add(journal);
        LinkService links = addToRealNode(new LinkService(settings, network, gossip, mesh));
        addToRealNode(new FileService(settings, links));
        http = addToRealNode(new HttpService(settings));
    }

    List<Service> services() {
        return Collections.unmodifiableList(services);
    }

    private <T extends Service> T add(T service) {
        services.add(service);
        return service;
    }

    /** The warm-up's understudy runs only what touches a shred. */
    private <T extends Service> T addToRealNode(T service) {
        return isUnderstudy ? service : add(service);
    }
}
