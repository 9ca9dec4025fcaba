package dev.shredmesh.node.platform.net;

/** The sockets that are bound on {@code SOF_BIND_IP}. */
public enum PortRole {
    GOSSIP("Gossip and IP echo, UDP and TCP. Setting it turns gossip on without an entrypoint."),
    TVU("Where Turbine delivers shreds."),
    REPAIR_SERVE("Where peers ask for repair."),
    REPAIR_CLIENT("Where our repair requests leave and their answers arrive."),
    MESH("The shred mesh."),
    TRANSFER("File transfers."),
    CIRCUIT("The relay for hosts behind NAT.");

    final String help;

    PortRole(String help) {
        this.help = help;
    }

    public String setting() {
        return "SOF_" + name() + "_PORT";
    }
}
