package dev.shredmesh.gossip.codec;

/** Why a well-formed value must not be passed on: a validator would drop every value in the same datagram. */
public enum Flaw {
    NONE,
    RETIRED_KIND,
    IPV6_ADDRESS,
    /** Agave leaves extensions out when it encodes a {@link ContactInfo} again, and then fails its signature. */
    EXTENSION
}
