package dev.shredmesh.node.hotpath;

import static dev.shredmesh.node.hotpath.WiredHosts.FAR;
import static dev.shredmesh.node.hotpath.WiredHosts.NEAR;
import static dev.shredmesh.node.hotpath.WiredHosts.address;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.ReceiveBatch;
import dev.shredmesh.node.platform.net.SocketLoan;
import dev.shredmesh.node.platform.net.TapSocket;
import dev.shredmesh.wire.capture.Unpacker;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class TapTest {
    private static final String TVU = NEAR + ":8002";
    private static final String SEEN = "sof_ingest_packets_seen_total";

    @AutoClose
    private final WiredHosts hosts = new WiredHosts();

    private final UdpProbe validator = hosts.keep(hosts.near.call(() -> new UdpProbe(address("[::]:8002"))));

    @Test
    void mergedFragmentedAndIpv6ShredsAreCopiedAndNoOtherTrafficIsRead() {
        hosts.plug("eth0", "");
        hosts.start(Network.EPOLL, "SOF_TAP", "eth0:8002");
        hosts.send(hosts.far, FAR, "eth0", NEAR + ":8003", hosts.fresh());
        hosts.send(hosts.far, "[fd00::2]", "eth0", "[fd00::1]:8003", hosts.fresh());
        hosts.send(hosts.far, FAR, "eth0", NEAR + ":8003", List.of(new byte[9000]));
        hosts.send(hosts.near, NEAR, "eth0", FAR + ":8002", hosts.fresh());
        List<byte[]> all = new ArrayList<>();

        all.addAll(pass(FAR, TVU));
        all.addAll(pass("[fd00::2]", "[fd00::1]:8002"));
        hosts.far.sh("ip link set eth0 mtu 576");
        all.addAll(pass(FAR, TVU));

        assertThat(hosts.sink.received()).containsExactlyInAnyOrderElementsOf(all);
        assertThat(validator.awaitReceived(48)).containsExactlyInAnyOrderElementsOf(all);
        hosts.awaitMetric(48, "sof_source_first_total", "source", "tap:eth0:8002");
        assertThat(hosts.metrics.value(SEEN)).isEqualTo(48);
        assertThat(hosts.metrics.value("sof_tap_packets_total", "kind", "merged"))
                .isEqualTo(4);
        assertThat(hosts.metrics.value("sof_tap_packets_total", "kind", "reassembled"))
                .isEqualTo(16);
        assertThat(hosts.metrics.value("sof_tap_packets_total", "kind", "malformed"))
                .isZero();
    }

    @Test
    void loopbackShowsEachShredOnceAndAlwaysVerifiedButNotThoseThatTheNodeSent() {
        HotPath relay = hosts.start(
                Network.EPOLL, "SOF_TAP", "lo:8002", "SOF_FORWARD_TO", "127.0.0.1:8002", "SOF_VERIFY_SHREDS", "false");
        byte[] forged = hosts.fresh().get(0).clone();
        forged[0] ^= 1;

        hosts.sink.send(address("127.0.0.1:8002"), List.of(forged));
        hosts.sink.send(address("127.0.0.1:8002"), hosts.fresh());
        hosts.sink.send(relay.feedAddresses().get(0), hosts.fresh());

        hosts.awaitMetric(32, "sof_tap_echoes_total");
        hosts.awaitMetric(1, "sof_ingest_dropped_packets_total", "reason", "bad_signature");
        hosts.awaitMetric(17, "sof_source_packets_total", "source", "tap:lo:8002");
        assertThat(hosts.metrics.value("sof_shred_dedupe_ingress_duplicate_drops_total"))
                .isZero();
    }

    @Test
    void itsInterfaceMayComeLateGoDownAndBeMadeAgain() {
        hosts.start(Network.EPOLL, "SOF_TAP", "eth0:8002");
        hosts.awaitWarning("SOF_TAP hears nothing");

        hosts.plug("eth0", "index 77");
        hosts.awaitPassing(FAR, "eth0", TVU);
        hosts.near.sh("ip link set eth0 down; ip link set eth0 up");
        hosts.awaitPassing(FAR, "eth0", TVU);
        hosts.near.sh("ip link delete eth0");
        hosts.plug("eth0", "index 77");
        hosts.awaitPassing(FAR, "eth0", TVU);
    }

    @Test
    void aStalledTapCostsTheValidatorNothingAndItsSuccessorReadsWhatWaits() throws IOException {
        TapSocket stalled = tap();
        stalled.requestReceiveBuffer(16 << 10);

        for (int round = 1; round <= 8; round++) {
            hosts.sink.send(address("127.0.0.1:8002"), hosts.fresh());
            validator.awaitReceived(16 * round);
        }
        try (SocketLoan loan = SocketLoan.ofAll()) {
            SocketLoan.inherit(loan.duplicates());
        }
        ReceiveBatch successor = tap().newReceiveBatch(16);
        SocketLoan.closeUnclaimed();

        long read = Stream.generate(successor::receive)
                .takeWhile(count -> count > 0)
                .reduce(0, Integer::sum);
        assertThat(read).isPositive();
        assertThat(stalled.kernelDrops()).isPositive().isEqualTo(128 - read);
    }

    @Test
    void aUserNeedsCapNetRawAndNoMore(@TempDir Path dir) {
        String chain = dir.resolve("chain.shreds").toString();
        String leaders = dir.resolve("chain.leaders").toString();
        NodeProcess.runHere("generate", chain, "--leaders", leaders, "--slots", "1", "--sets-per-slot", "1");
        hosts.near.sh("chmod -R a+rX " + dir);
        Map<String, String> settings = Map.of(
                "SOF_TAP",
                "lo:8002",
                "SOF_BIND",
                "off",
                "SOF_LEADER_SCHEDULE",
                leaders,
                "SOF_FORWARD_TO",
                hosts.sink.toString());

        try (NodeProcess refused = NodeProcess.launch(asNobody(""), dir.resolve("a"), settings);
                NodeProcess node = NodeProcess.launch(asNobody(",+net_raw"), dir.resolve("b"), settings)) {
            assertThat(refused.awaitExit()).isEqualTo(2);
            assertThat(refused.log()).contains("SOF_TAP=lo:8002", "CAP_NET_RAW", "tap.conf");
            node.awaitStarted();

            hosts.near.call(() -> NodeProcess.runHere("replay", chain, "--to", "127.0.0.1:8002"));

            assertThat(hosts.sink.awaitReceived(64)).containsExactlyInAnyOrderElementsOf(validator.awaitReceived(64));
        }
    }

    @Test
    void aTakeOverLosesAndRepeatsNoShredOfATapOrAGroup(@TempDir Path dir) throws IOException {
        hosts.plug("eth0", "");
        hosts.chain.writeSchedule(dir.resolve("leaders"), 4000);
        Map<String, String> settings = Map.of(
                "SOF_TAP",
                "eth0:8002",
                "SOF_MULTICAST",
                FAR + "@232.1.1.1:7733",
                "SOF_MULTICAST_INTERFACE",
                "eth0",
                "SOF_LEADER_SCHEDULE",
                dir.resolve("leaders").toString(),
                "SOF_FORWARD_TO",
                hosts.sink.toString());
        List<byte[]> sent = new ArrayList<>();
        Runnable feed = () -> {
            for (String to : List.of(TVU, "232.1.1.1:7733")) {
                List<byte[]> shreds = hosts.fresh().subList(0, 2);
                hosts.send(hosts.far, FAR, "eth0", to, shreds);
                sent.addAll(shreds);
            }
        };

        NodeProcess old = hosts.keep(NodeProcess.launch(hosts.near.prefix(), dir, settings))
                .awaitStarted();
        ProcessHandle retiring = ProcessHandle.of(old.pid()).orElseThrow();
        NodeProcess next =
                hosts.keep(hosts.near.call(() -> NodeProcess.launchWith(dir, settings, "run", "--take-over")));
        WiredHosts.until(() -> {
            feed.run();
            assertThat(retiring.isAlive()).as(next::log).isFalse();
        });
        feed.run();

        assertThat(old.awaitExit()).isZero();
        assertThat(hosts.sink.awaitReceived(sent.size())).containsExactlyInAnyOrderElementsOf(sent);
        assertThat(next.awaitStarted().status().get("warnings").toString()).doesNotContain("hears nothing");
    }

    /** Two file capabilities let it use the build's files and the test's. */
    private List<String> asNobody(String moreCapabilities) {
        String capabilities = "+dac_override,+fowner" + moreCapabilities;
        String user = "setpriv --reuid 65534 --regid 65534 --clear-groups --inh-caps %s --ambient-caps %s"
                .formatted(capabilities, capabilities);
        return Stream.concat(hosts.near.prefix().stream(), Stream.of(user.split(" ")))
                .toList();
    }

    private TapSocket tap() {
        return hosts.near.call(() -> {
            TapSocket tap = hosts.keep(TapSocket.open(Network.EPOLL, "lo", 8002, Unpacker.Counts.of(hosts.metrics)));
            tap.renew();
            return tap;
        });
    }

    private List<byte[]> pass(String from, String to) {
        List<byte[]> shreds = hosts.fresh();
        int before = hosts.sink.received().size();
        hosts.send(hosts.far, from, "eth0", to, shreds);
        hosts.sink.awaitReceived(before + shreds.size());
        return shreds;
    }
}
