package dev.shredmesh.transfer.link.role;

/** The operator's word on whether this node can be reached from outside. */
public enum Role {
    /** It can: run a relay, and advertise it. */
    PUBLIC,
    /** It cannot: run no relay, and cap inbound peers. */
    PRIVATE,
    /** Run a relay, and behave as private until dial-back checks confirm otherwise. */
    AUTO
}
