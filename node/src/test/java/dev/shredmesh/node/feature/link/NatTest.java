package dev.shredmesh.node.feature.link;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.fixture.Namespace;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import org.agrona.CloseHelper;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two homes behind nftables NAT, and carriers on the network between them, all in namespaces. */
@Tag("slow")
class NatTest {
    private static final String CARRIER_IP = "198.18.0.1";

    private final Deque<AutoCloseable> resources = new ArrayDeque<>();

    @TempDir
    Path dir;

    private Namespace internet;
    private LinkHost a;
    private LinkHost b;

    @BeforeEach
    void build() throws IOException {
        internet = own(new Namespace());
        assumeTrue(
                Files.exists(Path.of("/usr/sbin/nft")) || Files.exists(Path.of("/usr/bin/nft")), "NAT needs nftables");
        internet.sh("ip addr add " + CARRIER_IP + " dev lo; echo 1 >/proc/sys/net/ipv4/ip_forward");
        a = own(new LinkHost(dir, "a"));
        b = own(new LinkHost(dir, "b"));
        a.befriend(b);
    }

    @AfterEach
    void tearDown() {
        CloseHelper.closeAll(resources);
    }

    @Test
    void coneNatsGoDirectForFilesAndShredsAndSpendUnderAMegabyte() throws IOException {
        SyntheticChain chain = new SyntheticChain(ChainShape.of(4, 1).withoutForks());
        chain.writeSchedule(dir.resolve("leaders"), 100);
        String leaders = "SOF_LEADER_SCHEDULE=" + dir.resolve("leaders");
        LinkHost carrier = carrier("relay", 7000);
        String carriers = address(carrier, 7000);
        launch(a, 1, "masquerade", carriers, leaders, "SOF_BIND=127.0.0.1:8001", "SOF_ALLOWLIST=" + b.key);
        launch(b, 2, "masquerade", carriers, leaders, "SOF_MESH_PEERS=" + a.key);
        carrier.process.awaitStarted();
        carrier.succeed("relay", "grant", a.key.toString());
        a.awaitReservations(1);
        b.awaitReservations(1);
        Path file = a.write("file", 20_000_000);

        JsonNode sent = a.json("send", file.toString(), "b");

        assertThat(b.holds("file", file)).isTrue();
        assertThat(sent.at("/peers/0/path").asText()).isEqualTo("direct");
        carrier.awaitStatus(status -> status.at("/links/relay_server/circuits").asInt() == 0);
        assertThat(used(carrier)).isBetween(1L, 1_000_000L);

        b.awaitStatus(status -> status.at("/mesh/upstreams/0/state").asText().equals("active"));
        List<byte[]> shreds = chain.next().shreds();
        Path capture = dir.resolve("block.shreds");
        try (OutputStream out = Files.newOutputStream(capture)) {
            for (byte[] shred : shreds) {
                out.write(ByteBuffer.allocate(8)
                        .order(LITTLE_ENDIAN)
                        .putLong(shred.length)
                        .array());
                out.write(shred);
            }
        }
        assertThat(a.process
                        .command("replay", capture.toString(), "--to", "127.0.0.1:8001")
                        .exitCode())
                .isZero();
        b.awaitStatus(status -> status.at("/mesh/upstreams/0/shreds").asInt() == shreds.size());
        assertThat(used(carrier)).isLessThan(1_000_000L);
        assertThat(a.process.status().at("/links/role").asText()).isEqualTo("private");
    }

    @Test
    void symmetricNatsStayOnTheLargerCarrierAndResumeAfterExtend() throws IOException {
        LinkHost small = carrier("small", 7000);
        LinkHost large = carrier("large", 7001);
        String carriers = address(small, 7000) + "," + large.key + "@" + CARRIER_IP + ":7001";
        launch(a, 1, "masquerade random", carriers);
        launch(b, 2, "masquerade random", carriers);
        small.process.awaitStarted();
        large.process.awaitStarted();
        small.succeed("relay", "grant", a.key.toString(), "--data", "100MB");
        large.succeed("relay", "grant", a.key.toString(), "--data", "2GB");
        a.awaitReservations(2);
        b.awaitReservations(2);
        Path file = a.write("file", 5_000_000);

        JsonNode sent = a.json("send", file.toString(), "b");

        assertThat(b.holds("file", file)).isTrue();
        assertThat(sent.at("/peers/0/path").asText()).isEqualTo("relayed");
        assertThat(a.process.status().at("/links/connections/0/upgrade").asText())
                .isEqualTo("symmetric_nat");
        assertThat(used(large)).isBetween(5_000_000L, 10_000_000L);
        assertThat(used(small)).isZero();

        small.succeed("relay", "revoke", a.key.toString());
        large.succeed("relay", "extend", a.key.toString(), "--data", "6MB");
        a.awaitStatus(status ->
                status.at("/links/relays").findValuesAsText("budget_bytes").containsAll(List.of("0", "6000000")));
        Path part = a.write("tree/one", 4_000_000);
        a.write("tree/two", 4_000_001);
        assertThat(a.fail("send", part.getParent().toString(), "b")).contains("budget has", "relay extend " + a.key);

        // The sender cannot know the receiver's budget, so this one runs out on the way.
        large.succeed("relay", "extend", a.key.toString(), "--data", "2GB");
        large.succeed("relay", "grant", b.key.toString(), "--data", "5MB");
        a.succeed("send", part.getParent().toString(), "b", "--detach");
        await().atMost(NodeProcess.PATIENCE).untilAsserted(() -> assertThat(a.succeed("transfers", "--json"))
                .contains("waiting", "budget of b is used up"));
        large.succeed("relay", "extend", b.key.toString(), "--data", "1GB");

        await().atMost(NodeProcess.PATIENCE)
                .until(() -> Collections.frequency(a.json("transfers").findValuesAsText("state"), "done") == 2);
        assertThat(b.holds("tree/one", part)).isTrue();
        assertThat(a.json("transfers").findValues("resumed_bytes")).anyMatch(bytes -> bytes.asLong() > 0);
    }

    @Test
    void aNewPublicAddressIsPunchedAgainWithNoGrant() throws IOException {
        LinkHost carrier = carrier("carrier", 7000);
        // Without the firewall it takes a second round, once the router has forgotten what came from the new address.
        launch(a, 1, "masquerade", address(carrier, 7000))
                .sh("nft 'table ip wall { chain in { type filter hook input priority 0; iifname wan drop; }; }'");
        Namespace router = launch(b, 2, "masquerade", address(carrier, 7000));
        a.awaitReservations(1);
        b.awaitReservations(1);
        Path file = a.write("file", 4_000_000);
        String id = a.succeed("send", file.toString(), "b", "--rate", "2MB", "--detach")
                .strip();
        await().atMost(NodeProcess.PATIENCE)
                .until(() -> a.json("transfers", id).path("done_bytes").asLong() > 0);

        router.sh("ip addr flush dev wan; ip addr add 198.18.2.77/24 dev wan; ip route add default via 198.18.2.254");
        internet.sh("ip neigh flush dev home2");

        assertThat(a.json("transfers", id, "--wait").at("/peers/0/path").asText())
                .isEqualTo("direct");
        assertThat(b.holds("file", file)).isTrue();
        assertThat(a.process.status().at("/links/connections").findValuesAsText("address"))
                .anyMatch(address -> address.startsWith("198.18.2.77:"));
    }

    private LinkHost carrier(String name, int port) throws IOException {
        LinkHost carrier = own(new LinkHost(dir, name));
        carrier.launch(internet.prefix(), "SOF_ROLE=public", "SOF_BIND_IP=" + CARRIER_IP, "SOF_CIRCUIT_PORT=" + port);
        return carrier;
    }

    /** The router has no firewall, which is the harder case: it remembers a punch that comes too early. */
    private Namespace launch(LinkHost host, int number, String rule, String... settings) {
        Namespace router = own(new Namespace());
        Namespace home = own(new Namespace());
        router.sh("""
                ip link add wan type veth peer name home%1$d netns %2$s
                ip link add lan type veth peer name eth0 netns %3$s
                ip addr add 198.18.%1$d.1/24 dev wan; ip link set wan up; ip route add default via 198.18.%1$d.254
                ip addr add 192.168.%1$d.1/24 dev lan; ip link set lan up
                echo 1 >/proc/sys/net/ipv4/ip_forward
                nft 'table ip home {
                  chain out { type nat hook postrouting priority 100; oifname "wan" %4$s; }
                }'
                """.formatted(number, internet, home, rule));
        internet.sh("ip addr add 198.18.%1$d.254/24 dev home%1$d; ip link set home%1$d up".formatted(number));
        home.sh("ip addr add 192.168.%1$d.2/24 dev eth0; ip link set eth0 up; ip route add default via 192.168.%1$d.1"
                .formatted(number));
        List<String> all = new ArrayList<>(List.of("SOF_BIND_IP=0.0.0.0", "SOF_ALLOW_PRIVATE_ADDRESSES=false"));
        all.addAll(List.of(settings));
        host.launch(home.prefix(), all.toArray(String[]::new));
        // Ended before its namespace is deleted.
        own(host);
        return router;
    }

    private static String address(LinkHost carrier, int port) {
        return "SOF_CIRCUIT_RELAYS=" + carrier.key + "@" + CARRIER_IP + ":" + port;
    }

    private static long used(LinkHost carrier) throws IOException {
        return carrier.json("relay", "grants").at("/0/used_bytes").asLong();
    }

    private <T extends AutoCloseable> T own(T resource) {
        resources.push(resource);
        return resource;
    }
}
