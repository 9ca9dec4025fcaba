package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.net.Devices;
import dev.shredmesh.node.platform.net.Group;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.wire.net.IpLiteral;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** {@code SOF_MULTICAST} and its interface. */
record MulticastSettings(List<Group> groups, boolean hasPreset) {
    private static final String GROUPS = "SOF_MULTICAST";
    private static final String DEVICE = "SOF_MULTICAST_INTERFACE";
    private static final int MAX_JOINS = 64;

    private record Join(InetSocketAddress group, Optional<InetAddress> sender) {}

    private record Item(List<Join> joins, boolean isPreset) {}

    static MulticastSettings of(Settings settings) {
        List<Item> items = settings.list(
                GROUPS,
                "",
                MulticastSettings::item,
                "Multicast groups to join, as GROUP:PORT, or SOURCE@GROUP:PORT for that sender alone; or doublezero.");
        boolean hasPreset = items.stream().anyMatch(Item::isPreset);
        String device = settings.optional(
                        DEVICE,
                        Devices::parseName,
                        "The name of the interface that joins them; it may come and go. For doublezero, doublezero1.")
                .orElse(hasPreset ? DoubleZero.DEVICE : "");
        List<Join> joins =
                items.stream().flatMap(item -> item.joins.stream()).distinct().toList();
        if (joins.size() > MAX_JOINS) {
            throw settings.invalid(GROUPS, "expected at most " + MAX_JOINS + " groups and senders");
        }
        if (!joins.isEmpty() && device.isEmpty()) {
            throw settings.invalid(DEVICE, "expected the name of the interface for SOF_MULTICAST, such as eth0");
        }
        return new MulticastSettings(
                joins.stream()
                        .collect(Collectors.groupingBy(Join::group, LinkedHashMap::new, Collectors.toList()))
                        .entrySet()
                        .stream()
                        .map(group -> new Group(group.getKey(), senders(group.getValue()), device))
                        .toList(),
                hasPreset);
    }

    /** A group that is also listed bare is heard from anyone. */
    private static List<InetAddress> senders(List<Join> joins) {
        return joins.stream().anyMatch(join -> join.sender.isEmpty())
                ? List.of()
                : joins.stream().flatMap(join -> join.sender.stream()).toList();
    }

    private static Item item(String text) {
        boolean isPreset = text.equalsIgnoreCase(DoubleZero.PRESET);
        List<String> joins = isPreset ? DoubleZero.GROUPS : List.of(text);
        return new Item(joins.stream().map(MulticastSettings::join).toList(), isPreset);
    }

    private static Join join(String text) {
        int at = text.indexOf('@');
        InetSocketAddress group = group(text.substring(at + 1));
        if (at < 0) {
            return new Join(group, Optional.empty());
        }
        InetAddress sender = IpLiteral.parse(text.substring(0, at).strip().replaceFirst("^\\[(.*)]$", "$1"));
        if (sender.isMulticastAddress()
                || sender.isAnyLocalAddress()
                || sender.getAddress().length != group.getAddress().getAddress().length) {
            throw new IllegalArgumentException("expected before the @ a host's address, of the group's IP version");
        }
        return new Join(group, Optional.of(sender));
    }

    private static InetSocketAddress group(String text) {
        HostPort address = text.contains(":") ? HostPort.parse(text) : null;
        if (address == null
                || !address.isLiteral()
                || !IpLiteral.parse(address.host()).isMulticastAddress()) {
            throw new IllegalArgumentException(
                    "expected a multicast GROUP:PORT, such as 239.1.1.1:7733, or doublezero");
        }
        return new InetSocketAddress(IpLiteral.parse(address.host()), address.port());
    }
}
