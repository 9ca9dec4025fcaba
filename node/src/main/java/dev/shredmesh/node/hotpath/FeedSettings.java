package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.net.Devices;
import dev.shredmesh.node.platform.net.Entrypoints;
import dev.shredmesh.node.platform.net.Group;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.PortRange;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.settings.Values;
import dev.shredmesh.wire.net.Cidr;
import java.util.List;
import java.util.Set;

/**
 * The operator's own feeds, and the taps.
 *
 * @param isBindOptional nobody asked for {@code binds}, and shreds have another way in
 * @param allowed the senders heard on {@code binds} and {@code groups}; empty for all
 * @param isVerified whether those two have the leader's signature checked. A tap always has
 * @param isPrivate whether what only those two have brought is kept from strangers
 * @param turbinePorts a feed from any other source port may be a private one
 */
public record FeedSettings(
        List<HostPort> binds,
        boolean isBindOptional,
        List<Group> groups,
        List<Tap> taps,
        List<Cidr> allowed,
        boolean isVerified,
        boolean isPrivate,
        List<PortRange> turbinePorts) {

    static final Set<String> RELOADABLE = Set.of("SOF_INGEST_ALLOW");

    private static final int MAX_TAPS = 8;

    /** Another program's UDP port. */
    public record Tap(String device, int port) {
        static Tap parse(String text) {
            int colon = text.lastIndexOf(':');
            if (colon < 0) {
                throw new IllegalArgumentException("expected INTERFACE:PORT, such as eth0:8002");
            }
            String device = text.substring(0, colon).strip();
            if (device.matches("\\d+(\\.\\d+){3}|\\[.*")) {
                throw new IllegalArgumentException("expected an interface's name, not an address, such as eth0:8002");
            }
            return new Tap(Devices.parseName(device), (int)
                    Values.whole(text.substring(colon + 1).strip(), 1, PortRange.MAX_PORT));
        }

        @Override
        public String toString() {
            return device + ":" + port;
        }
    }

    private enum TrustMode {
        PUBLIC_UNTRUSTED,
        TRUSTED_RAW_SHRED_PROVIDER
    }

    public static FeedSettings of(Settings settings) {
        List<Tap> taps = settings.list(
                "SOF_TAP",
                "",
                Tap::parse,
                "Copies the shreds that arrive for another program, as INTERFACE:PORT; at most 8. It needs CAP_NET_RAW.");
        if (taps.size() > MAX_TAPS) {
            throw settings.invalid("SOF_TAP", "expected at most " + MAX_TAPS + " taps");
        }
        // Beside a validator the usual port is taken, or will be.
        List<HostPort> binds = settings.list(
                "SOF_BIND",
                taps.isEmpty() && !Entrypoints.hasLocalValidator(settings) ? "0.0.0.0:8001" : "off",
                HostPort::parseBind,
                "Where shreds come in: a list, or off. The default is off with SOF_TAP or an entrypoint on loopback port 8000 or 8001, and gives way if there is an entrypoint and the port is taken.");
        MulticastSettings multicast = MulticastSettings.of(settings);
        List<Cidr> allowed = settings.list(
                "SOF_INGEST_ALLOW",
                "",
                Cidr::parse,
                "CIDR blocks that may send to SOF_BIND and the multicast groups. Unset, all may.");
        TrustMode mode = settings.choice(
                "SOF_SHRED_TRUST_MODE",
                TrustMode.PUBLIC_UNTRUSTED,
                "trusted_raw_shred_provider turns the leader's signature check off, for SOF_BIND and multicast alone.");
        boolean isVerified = settings.computed(
                "SOF_VERIFY_SHREDS",
                "by the trust mode",
                () -> mode == TrustMode.PUBLIC_UNTRUSTED,
                Values::bool,
                "Overrides the trust mode.");
        boolean isPrivate = settings.bool(
                "SOF_FEED_PRIVATE",
                multicast.hasPreset(),
                "Shreds known only from SOF_BIND or multicast go to destinations and SOF_ALLOWLIST alone. For doublezero,"
                        + " true.");
        List<PortRange> turbinePorts = settings.list(
                "SOF_UDP_RELAY_SOURCE_PORTS",
                "8000-10000",
                PortRange::parse,
                "Source ports that count as Turbine for the mesh's source gating.");
        return new FeedSettings(
                binds,
                !settings.isSet("SOF_BIND") && !Entrypoints.of(settings).isEmpty(),
                multicast.groups(),
                taps,
                allowed,
                isVerified,
                isPrivate,
                turbinePorts);
    }

    /** Whether shreds come in that cannot pass without a leader schedule. */
    public boolean needsLeaders() {
        return !taps.isEmpty() || (isVerified && hasAny());
    }

    public boolean hasAny() {
        return !binds.isEmpty() || !groups.isEmpty() || !taps.isEmpty();
    }
}
