package dev.shredmesh.node.hotpath;

import dev.shredmesh.wire.net.Cidr;
import dev.shredmesh.wire.net.Endpoint;
import java.util.List;
import java.util.stream.IntStream;

/** What {@code SOF_MULTICAST=doublezero} stands for. */
public final class DoubleZero {
    static final String PRESET = "doublezero";
    static final String DEVICE = "doublezero1";
    static final List<String> GROUPS = IntStream.of(1, 12, 13, 14, 16)
            .mapToObj(host -> "233.84.178." + host + ":7733")
            .toList();

    private static final Cidr BLOCK = Cidr.parse("233.84.178.0/24");

    private DoubleZero() {}

    /** Every leader sends to these groups itself, so each counts as one source, whoever sent. */
    public static boolean isGroup(Endpoint destination) {
        return BLOCK.contains(destination);
    }
}
