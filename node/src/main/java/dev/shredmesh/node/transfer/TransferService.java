package dev.shredmesh.node.transfer;

import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.link.LinkService;
import dev.shredmesh.node.settings.Settings;

/** File transfers. */
@SuppressWarnings("UnusedVariable")
public final class TransferService implements Service {
    public TransferService(Settings settings, LinkService links) {}

    @Override
    public void open(Host host) {}
}
