package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.net.Attachment;
import dev.shredmesh.node.platform.net.Group;
import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.TapSocket;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.Reloads;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.capture.Unpacker;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.Origin;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import org.slf4j.LoggerFactory;

/** Opens the operator's feeds and taps, and keeps those that depend on an interface tied to it. */
public final class Feeds implements AutoCloseable {
    private static final String LOOPBACK = "lo";

    private final FeedSettings settings;
    private final Network network;
    private final Sources sources;
    private final FeedFilter filter;
    private final Unpacker.Counts tapCounts;
    private final Map<UdpSocket, IngressFilter> sockets = new LinkedHashMap<>();
    private final List<InetSocketAddress> addresses = new ArrayList<>();
    private final List<Tie> ties = new CopyOnWriteArrayList<>();

    /** A group or a tap, and why it is deaf, if it is. */
    private static final class Tie {
        final String setting;
        final String feed;
        final Attachment attachment;
        volatile String trouble = "";

        Tie(String setting, String feed, Attachment attachment) {
            this.setting = setting;
            this.feed = feed;
            this.attachment = attachment;
        }

        void renew() {
            try {
                attachment.renew();
                trouble = "";
            } catch (IOException e) {
                trouble = setting + " hears nothing, and is tried again each second: " + e.getMessage();
            }
        }
    }

    Feeds(FeedSettings settings, Network network, Sources sources, Consumer<Arrival> onRefused, Metrics metrics) {
        this.settings = settings;
        this.network = network;
        this.sources = sources;
        this.filter = new FeedFilter(settings, onRefused, metrics);
        this.tapCounts = Unpacker.Counts.of(metrics);
        metrics.family(
                "sof_feed_attached",
                "1 while a multicast group or a tap has its interface.",
                Metrics.Kind.GAUGE,
                samples -> ties.forEach(tie -> samples.add(tie.trouble.isEmpty() ? 1 : 0, "feed", tie.feed)));
    }

    /** @param isOwnPort whether this node forwards from that port */
    void open(Receiver receiver, IntPredicate isOwnPort, Threads threads) {
        settings.binds().forEach(this::bind);
        settings.groups().forEach(this::join);
        settings.taps().forEach(tap -> tap(tap, tap.device().equals(LOOPBACK) ? isOwnPort : port -> false));
        sockets.forEach((socket, itsFilter) -> receiver.add(socket, Origin.FEED, itsFilter));
        if (!ties.isEmpty()) {
            ties.forEach(Tie::renew);
            threads.everySecond(() -> ties.forEach(Tie::renew));
        }
    }

    Reloads.Change prepare(FeedSettings next) {
        return () -> filter.allow(next.allowed());
    }

    /** Of {@code SOF_BIND} and the groups. */
    List<InetSocketAddress> addresses() {
        return List.copyOf(addresses);
    }

    /** One for each cause, since groups share their interface. */
    List<String> warnings() {
        Map<String, String> feedsByTrouble = ties.stream()
                .collect(Collectors.toMap(
                        tie -> tie.trouble, tie -> tie.feed, (a, b) -> a + ", " + b, LinkedHashMap::new));
        feedsByTrouble.remove("");
        return feedsByTrouble.entrySet().stream()
                .map(deaf -> deaf.getKey() + " (" + deaf.getValue() + ").")
                .toList();
    }

    @Override
    public void close() {
        sockets.keySet().forEach(UdpSocket::close);
    }

    private void bind(HostPort address) {
        try {
            add(network.bind(address.resolve()), Sources.BY_SENDER);
        } catch (IOException e) {
            if (!settings.isBindOptional()) {
                throw UserException.of("SOF_BIND=" + address, e);
            }
            LoggerFactory.getLogger(Feeds.class)
                    .info("The default feed, {}, is taken, and this node does without it", address);
        }
    }

    private void join(Group group) {
        String name = Addresses.format(group.address());
        try {
            UdpSocket socket = network.bindGroup(group.address());
            add(socket, DoubleZero.isGroup(Endpoint.of(group.address())) ? sources.name(name) : Sources.BY_SENDER);
            ties.add(new Tie("SOF_MULTICAST", name, socket.membershipOf(group)));
        } catch (IOException e) {
            throw UserException.of("SOF_MULTICAST=" + name, e);
        }
    }

    private void tap(FeedSettings.Tap tap, IntPredicate isOwnPort) {
        String name = "tap:" + tap;
        try {
            TapSocket socket = TapSocket.open(network, tap.device(), tap.port(), tapCounts);
            sockets.put(socket, filter.forTap(sources.name(name), isOwnPort));
            ties.add(new Tie("SOF_TAP", name, socket));
        } catch (IOException e) {
            throw UserException.of("SOF_TAP=" + tap, e);
        }
    }

    private void add(UdpSocket socket, int tag) {
        sockets.put(socket, filter.forFeed(tag));
        addresses.add(socket.localAddress());
    }
}
