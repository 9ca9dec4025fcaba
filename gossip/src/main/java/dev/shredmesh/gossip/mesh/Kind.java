package dev.shredmesh.gossip.mesh;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** The messages of the mesh protocol, with the number that each has on the wire. */
enum Kind {
    SHRED(1),
    PULLED_SHRED(2),
    HELLO(3),
    COOKIE(4),
    JOIN(5),
    WELCOME(6),
    REFUSE(7),
    LEASE(8),
    GRANT(9),
    LEAVE(10),
    CLOSE(11),
    PULL(12),
    CANCEL(13),
    PULL_END(14);

    private static final List<Kind> ALL = List.of(values());

    final int code;

    Kind(int code) {
        this.code = code;
    }

    static @Nullable Kind of(int code) {
        return code >= 1 && code <= ALL.size() ? ALL.get(code - 1) : null;
    }
}
