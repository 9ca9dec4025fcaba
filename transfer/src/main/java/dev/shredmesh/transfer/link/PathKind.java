package dev.shredmesh.transfer.link;

/** How a stream's bytes travel. */
public enum PathKind {
    /** Straight to an address on loopback or on a subnet of one of this host's broadcast interfaces. */
    LAN,
    /** Straight to any other address. */
    DIRECT,
    /** Through a carrier, against its budget. */
    RELAYED
}
