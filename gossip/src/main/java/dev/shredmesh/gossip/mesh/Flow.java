package dev.shredmesh.gossip.mesh;

import java.util.Arrays;

/** What a subscriber gets from its upstream, and if nothing, why. Each grant carries its number. */
public enum Flow {
    STREAMING(1, ""),
    /** It has a seat, and the upstream has had no shreds to pass on lately. */
    IDLE(2, ""),
    GATED(
            3,
            "every shred is of a private feed, or came from no Turbine source port. On the sending node, add the"
                    + " subscriber's key to SOF_ALLOWLIST, or set SOF_UDP_RELAY_REQUIRE_TURBINE_SOURCE_PORTS=false and,"
                    + " if the feed's terms allow, SOF_FEED_PRIVATE=false"),
    UNVERIFIED(
            4,
            "no shred is verified, and only verified ones go to strangers. On the sending node, add the subscriber's key"
                    + " to SOF_ALLOWLIST, or set SOF_VERIFY_SHREDS=true"),
    FANOUT_FULL(5, "every seat is taken. On the sending node, raise SOF_UDP_RELAY_FANOUT or use SOF_ALLOWLIST"),
    BUDGET_FULL(
            6,
            "the send budget cannot feed one more subscriber whole. On the sending node, raise"
                    + " SOF_UDP_RELAY_MAX_SENDS_PER_SEC (and SOF_UDP_RELAY_MAX_SENDS_PER_PEER_PER_SEC if it is set)"),
    OFF(7, "the sending node has SOF_UDP_RELAY_ENABLED=false"),
    /** The session is for pulls and adverts alone. */
    NOT_ASKED(8, "");

    final int code;
    final String obstacle;

    Flow(int code, String obstacle) {
        this.code = code;
        this.obstacle = obstacle;
    }

    /** A state of a later version counts as idle. */
    static Flow of(int code) {
        return Arrays.stream(values())
                .filter(flow -> flow.code == code)
                .findFirst()
                .orElse(IDLE);
    }
}
