package dev.shredmesh.wire.capture;

/** Why a captured packet gave no datagram. */
public enum Skip {
    UNKNOWN_LINK("captured on a link type other than Ethernet, Linux cooked, loopback or raw IP"),
    NOT_UDP("not UDP"),
    FRAGMENT("an IP fragment"),
    CUT_SHORT("not captured whole (capture with tcpdump -s 0)"),
    MALFORMED("IP or UDP headers that contradict each other");

    private final String description;

    Skip(String description) {
        this.description = description;
    }

    public String description() {
        return description;
    }
}
