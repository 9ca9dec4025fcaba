package dev.shredmesh.node.hotpath;

import static dev.shredmesh.node.hotpath.WiredHosts.FAR;
import static dev.shredmesh.node.hotpath.WiredHosts.address;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.node.platform.net.Attachment;
import dev.shredmesh.node.platform.net.Group;
import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.ReceiveBatch;
import dev.shredmesh.node.platform.net.TapSocket;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.wire.capture.Unpacker;
import dev.shredmesh.wire.metric.Metrics;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("slow")
class MulticastTest {
    private static final String GROUP = "239.1.1.1:7733";

    @AutoClose
    private final WiredHosts hosts = new WiredHosts();

    @ParameterizedTest
    @CsvSource({"10.9.0.2, 239.1.1.1:7733", "[fd00::2], [ff15::1]:7733"})
    void aGroupIsHeardOnAnInterfaceThatComesLateAndIsMadeAgain(String sender, String group) {
        HotPath relay = hosts.start(Network.EPOLL, "SOF_MULTICAST", group, "SOF_MULTICAST_INTERFACE", "feed");
        hosts.awaitWarning("there is no interface feed");

        hosts.plug("feed", "index 77");
        hosts.awaitPassing(sender, "feed", group);
        hosts.near.sh("ip link delete feed");
        hosts.plug("feed", "index 77");
        hosts.awaitPassing(sender, "feed", group);

        hosts.awaitMetric(1, "sof_feed_attached");
        assertThat(relay.feeds().warnings()).isEmpty();
    }

    @Test
    void thePortablePathJoinsLateAndSaysWhenItCannotJoinAgain() {
        hosts.start(Network.PORTABLE, "SOF_MULTICAST", FAR + "@" + GROUP, "SOF_MULTICAST_INTERFACE", "feed");
        hosts.plug("feed", "");
        hosts.awaitPassing(FAR, "feed", GROUP);

        hosts.near.sh("ip link delete feed");
        hosts.plug("feed", "");

        hosts.awaitWarning("only a restart can join it");
    }

    @Test
    void deadMembershipsDoNotUseUpTheSocketsAllowance() {
        hosts.near.sh("echo 2 >/proc/sys/net/ipv4/igmp_max_memberships");
        UdpSocket socket = hosts.keep(hosts.near.call(() -> Network.EPOLL.bindGroup(address(GROUP))));
        Attachment membership = socket.membershipOf(new Group(address(GROUP), List.of(), "feed"));

        for (int round = 0; round < 4; round++) {
            hosts.near.sh("ip link add feed type veth peer name other");
            renew(membership);
            hosts.near.sh("ip maddr show dev feed | grep -q 239.1.1.1; ip link delete feed");
        }
    }

    @Test
    void onlyTheJoinedGroupInterfaceAndSendersAreHeard() {
        hosts.plug("feed", "");
        hosts.plug("other", "");
        hosts.far.sh("for n in 3 4 5; do ip addr add 10.9.0.$n/24 dev feed; done");
        hosts.near.sh("for d in all feed other; do echo 0 >/proc/sys/net/ipv4/conf/$d/rp_filter; done");
        for (Group group : List.of(
                new Group(address(GROUP), List.of(), "other"),
                new Group(address(GROUP), List.of(), "feed"),
                new Group(address("239.1.1.2:7733"), List.of(), "feed"))) {
            renew(hosts.keep(hosts.near.call(() -> Network.EPOLL.bindGroup(group.address())))
                    .membershipOf(group));
        }
        hosts.start(
                Network.EPOLL,
                "SOF_MULTICAST",
                "10.9.0.2@239.1.1.1:7733,10.9.0.3@239.1.1.1:7733,10.9.0.4@239.1.1.1:7733",
                "SOF_MULTICAST_INTERFACE",
                "feed",
                "SOF_INGEST_ALLOW",
                "10.9.0.2/31,10.9.0.5/32");

        hosts.send(hosts.far, FAR, "other", GROUP, hosts.fresh());
        hosts.send(hosts.far, FAR, "feed", "239.1.1.2:7733", hosts.fresh());
        hosts.send(hosts.far, "10.9.0.5", "feed", GROUP, hosts.fresh());
        hosts.send(hosts.far, "10.9.0.4", "feed", GROUP, hosts.fresh());
        hosts.awaitPassing(FAR, "feed", GROUP);
        hosts.awaitPassing("10.9.0.3", "feed", GROUP);

        hosts.awaitMetric(16, "sof_ingest_dropped_packets_total", "reason", "not_allowed");
        assertThat(hosts.sink.received()).hasSize(32);
    }

    @Test
    void thePresetJoinsDoubleZerosGroupsAndEachIsOneSource() {
        hosts.plug("doublezero1", "");
        hosts.start(Network.EPOLL, "SOF_MULTICAST", "doublezero");

        for (int host : List.of(1, 12, 13, 14, 16)) {
            String group = "233.84.178." + host + ":7733";
            hosts.send(hosts.far, FAR, "doublezero1", group, List.of(new byte[] {0x44, 0x5A, 0, 1}));
            hosts.awaitPassing(FAR, "doublezero1", group);
            hosts.awaitMetric(16, "sof_source_first_total", "source", group);
        }

        hosts.awaitMetric(5, "sof_ingest_heartbeats_total");
        assertThat(hosts.metrics.value("sof_ingest_dropped_packets_total")).isZero();
    }

    @Test
    void aGroupIsSentToWithItsTtlAndByItsInterfaceAlone() {
        hosts.plug("other", "");
        hosts.near.sh("ip route add default dev other");
        HotPath relay = hosts.start(
                Network.EPOLL,
                "SOF_FORWARD_TO",
                GROUP,
                "SOF_FORWARD_MULTICAST_INTERFACE",
                "feed",
                "SOF_FORWARD_MULTICAST_TTL",
                "9");
        UdpProbe feed = hosts.keep(hosts.near.call(UdpProbe::new));
        feed.send(relay.feedAddresses().get(0), hosts.fresh());
        hosts.awaitMetric(16, "sof_forward_failed_packets_total");
        hosts.awaitWarning("there is no interface feed");

        for (int round = 0; round < 2; round++) {
            hosts.plug("feed", "");
            ReceiveBatch wire = hosts.far.call(() -> {
                TapSocket tap =
                        hosts.keep(TapSocket.open(Network.EPOLL, "feed", 7733, Unpacker.Counts.of(new Metrics())));
                tap.renew();
                return tap.newReceiveBatch(1);
            });
            WiredHosts.until(() -> {
                feed.send(relay.feedAddresses().get(0), hosts.fresh());
                assertThat(wire.receive()).isPositive();
            });
            assertThat(wire.buffer().getByte(8)).as("the IP header's TTL").isEqualTo((byte) 9);
            hosts.near.sh("ip link delete feed");
        }
    }

    private void renew(Attachment attachment) {
        hosts.near.call(() -> {
            attachment.renew();
            return attachment;
        });
    }
}
