package dev.shredmesh.gossip.mesh;

import java.util.Arrays;

/** Why a node will not open a session, with its number on the wire. The names, in lower case, are metric labels. */
enum Refusal {
    VERSION(1, "it speaks another version of the mesh protocol; upgrade the older node"),
    WRONG_KEY(2, "the node at that address has another key; run `shredmesh pubkey` there"),
    ADDRESS_FULL(3, "it has as many peers on this IP address as its SOF_UDP_RELAY_MAX_PEERS_PER_IP allows"),
    FULL(4, "it has no room; its SOF_ALLOWLIST would let this node in first");

    final int code;
    final String explanation;

    Refusal(int code, String explanation) {
        this.code = code;
        this.explanation = explanation;
    }

    /** A reason of a later version counts as no room. */
    static Refusal of(int code) {
        return Arrays.stream(values())
                .filter(refusal -> refusal.code == code)
                .findFirst()
                .orElse(FULL);
    }
}
