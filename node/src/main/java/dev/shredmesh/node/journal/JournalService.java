package dev.shredmesh.node.journal;

import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.settings.Settings;

/** The journal. */
@SuppressWarnings("UnusedVariable")
public final class JournalService implements Service {
    public JournalService(Settings settings) {}

    @Override
    public void open(Host host) {}
}
