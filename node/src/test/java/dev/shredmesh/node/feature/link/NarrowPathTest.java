package dev.shredmesh.node.feature.link;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.shredmesh.node.fixture.Namespace;
import dev.shredmesh.node.fixture.NodeProcess;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two namespaces whose path drops packets over 1,280 bytes, and sends no ICMP message to say so. */
@Tag("slow")
class NarrowPathTest {
    @Test
    void filesCrossItByTcpByQuicAndThroughACarrier(@TempDir Path dir) throws IOException {
        try (Namespace near = new Namespace();
                Namespace far = new Namespace();
                LinkHost a = new LinkHost(dir, "a");
                LinkHost b = new LinkHost(dir, "b");
                LinkHost carrier = new LinkHost(dir, "carrier")) {
            near.sh("ip link add wire type veth peer name wire netns " + far);
            String setUp = """
ip addr add 198.18.0.%d/24 dev wire; ip link set wire gso_max_segs 1 up
nft 'table ip path { chain in { type filter hook prerouting priority -450; iifname wire ip length > 1280 counter drop; }; }'
""";
            near.sh(setUp.formatted(1));
            far.sh(setUp.formatted(2));
            String carriers = "SOF_CIRCUIT_RELAYS=" + carrier.key + "@198.18.0.1:7001";
            a.befriend(b);
            carrier.launch(near.prefix(), "SOF_BIND_IP=198.18.0.1", "SOF_CIRCUIT_PORT=7001", "SOF_ROLE=public");
            a.launch(near.prefix(), "SOF_BIND_IP=198.18.0.1", carriers, "SOF_HOLE_PUNCH=false");
            b.launch(far.prefix(), "SOF_BIND_IP=198.18.0.2", carriers, "SOF_TRANSFER_PORT=7000");
            a.awaitReservations(1);
            b.awaitReservations(1);
            carrier.succeed("relay", "grant", a.key.toString());

            assertThat(send(a, b, "through the carrier")).isEqualTo("relayed");

            a.succeed("peer", "remove", "b");
            a.succeed("peer", "add", "b", b.key.toString(), "198.18.0.2:7000");
            assertThat(send(a, b, "by TCP")).isEqualTo("lan");
            assertThat(a.process.log()).doesNotContain("bulk data uses QUIC");
            assertThat(send(b, a, "by QUIC, having no address")).isEqualTo("lan");
            far.sh("nft list table ip path | grep -q 'packets [1-9]'");
        }
    }

    /** Returns the path that it took. */
    private static String send(LinkHost from, LinkHost to, String name) throws IOException {
        Path file = from.write(name, 3_000_000);
        String id = from.succeed("send", file.toString(), to.name, "--detach").strip();
        await().atMost(NodeProcess.PATIENCE).untilAsserted(() -> assertThat(
                        from.json("transfers", id).path("state").asText())
                .as(from.process::log)
                .isEqualTo("done"));
        assertThat(to.holds(name, file)).isTrue();
        assertThat(from.process.log()).doesNotContain("waits to try again");
        return from.json("transfers", id).at("/peers/0/path").asText();
    }
}
