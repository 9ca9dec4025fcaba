package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.PortRange;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.settings.Values;
import dev.shredmesh.wire.net.Cidr;
import dev.shredmesh.wire.net.IpLiteral;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The operator's own feeds.
 *
 * @param allowed the senders heard on {@code binds}; empty for all
 * @param turbinePorts a feed from any other source port may be a private one
 */
public record FeedSettings(
        List<HostPort> binds,
        List<InetSocketAddress> groups,
        Optional<String> device,
        List<Cidr> allowed,
        boolean isVerified,
        List<PortRange> turbinePorts) {

    static final Set<String> RELOADABLE = Set.of("SOF_INGEST_ALLOW");

    private enum TrustMode {
        PUBLIC_UNTRUSTED,
        TRUSTED_RAW_SHRED_PROVIDER
    }

    static FeedSettings of(Settings settings) {
        List<HostPort> binds =
                settings.list("SOF_BIND", "0.0.0.0:8001", HostPort::parseBind, "Where shreds come in: a list, or off.");
        List<InetSocketAddress> groups =
                settings.list("SOF_MULTICAST", "", FeedSettings::group, "Multicast groups to join, as GROUP:PORT.");
        Optional<String> device = settings.optional(
                "SOF_MULTICAST_INTERFACE", text -> text, "The name of the interface that joins them.");
        if (!groups.isEmpty() && device.isEmpty()) {
            throw settings.invalid(
                    "SOF_MULTICAST_INTERFACE", "expected the name of the interface for SOF_MULTICAST, such as eth0");
        }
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
        List<PortRange> turbinePorts = settings.list(
                "SOF_UDP_RELAY_SOURCE_PORTS",
                "8000-10000",
                PortRange::parse,
                "Source ports that count as Turbine for the mesh's source gating.");
        return new FeedSettings(binds, groups, device, allowed, isVerified, turbinePorts);
    }

    /** Whether shreds come in that cannot pass without a leader schedule. */
    public boolean needsLeaders() {
        return isVerified && hasAny();
    }

    public boolean hasAny() {
        return !binds.isEmpty() || !groups.isEmpty();
    }

    private static InetSocketAddress group(String text) {
        HostPort address = HostPort.parse(text);
        if (!address.isLiteral() || !IpLiteral.parse(address.host()).isMulticastAddress()) {
            throw new IllegalArgumentException("expected a multicast GROUP:PORT, such as 239.1.1.1:7733");
        }
        return new InetSocketAddress(IpLiteral.parse(address.host()), address.port());
    }
}
