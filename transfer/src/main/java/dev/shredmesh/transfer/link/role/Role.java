package dev.shredmesh.transfer.link.role;

/** The operator's word on whether this node can be reached from outside. */
public enum Role {
    /** It can: run a carrier, and advertise it. */
    PUBLIC,
    /** It cannot: run no carrier, and cap inbound peers. */
    PRIVATE,
    /** Run a carrier, and behave as private until dial-back checks confirm otherwise. */
    AUTO
}
