package dev.shredmesh.bench.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.shredmesh.node.feature.discovery.AddressList;
import dev.shredmesh.node.hotpath.FeedSettings;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.settings.UserException;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The texts that say where shreds come from and go. */
final class FeedTargets {
    private FeedTargets() {}

    /** A discovery service's reply, which must never make the node look up a name. */
    static final class Discovery implements FuzzTarget {
        @Override
        public List<byte[]> seeds() {
            return List.of("[\"10.0.0.1\", \"fd00::1\", \"::ffff:10.0.0.2\"]".getBytes(UTF_8));
        }

        @Override
        public boolean run(byte[] input) {
            try {
                if (!AddressList.parse(input, 1).stream().allMatch(HostPort::isLiteral)) {
                    throw new AssertionError("a name");
                }
                return true;
            } catch (IOException refused) {
                return false;
            }
        }
    }

    /** {@code SOF_MULTICAST}, a bar, and {@code SOF_TAP}. */
    static final class Feeds implements FuzzTarget {
        @Override
        public List<byte[]> seeds() {
            return Stream.of("doublezero,10.0.0.1@232.1.1.1:1|eth0:8002", "[fd00::1]@[ff35::1]:1|off")
                    .map(text -> text.getBytes(UTF_8))
                    .toList();
        }

        @Override
        public boolean run(byte[] input) {
            String[] values = (new String(input, UTF_8) + "|").split("\\|", 3);
            try {
                FeedSettings.of(Settings.of(
                        Map.of("SOF_MULTICAST", values[0], "SOF_TAP", values[1], "SOF_MULTICAST_INTERFACE", "eth0")));
                return true;
            } catch (UserException refused) {
                return false;
            }
        }
    }
}
