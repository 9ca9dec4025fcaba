package dev.shredmesh.node.feature.finality;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.node.fixture.agave.AgaveCluster;
import dev.shredmesh.node.fixture.agave.OnAgave;
import dev.shredmesh.node.fixture.agave.Shape;
import dev.shredmesh.node.fixture.agave.Sidecar;
import dev.shredmesh.node.platform.net.PortRole;
import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.KeyFile;
import dev.shredmesh.wire.synthetic.Markers;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

@OnAgave(Shape.ONE_ALPENGLOW)
class AgaveRivalBlockTest {
    /** In bits, from the start of the UDP header. */
    private static final int SLOT_OFFSET = (8 + 65) * 8;

    /** The test signs a second version of a coming slot with the validator's key, and keeps Turbine's from the node. */
    @Test
    void theVersionThatAgaveFinalizesIsFetchedFromItByItsId(AgaveCluster cluster) throws IOException {
        Sidecar node = cluster.join(Map.of()).awaitMore(2, "sof_fork_certificates_total", "held_");
        Identity leader = KeyFile.read(cluster.first().ledger().resolve("validator-keypair.json"));
        JsonNode contact = cluster.rpc("getClusterNodes").get(0);
        int tvu = node.process().port(PortRole.TVU);
        long slot = cluster.first().slot("processed") + 20;
        BlockRef parent = new BlockRef(slot - 1, new BlockId(0, 0, 0, 0));
        List<byte[]> rival = Blocks.make(
                        leader, contact.get("shredVersion").asInt(), slot, parent, Markers.footer(null))
                .shreds();

        cluster.drop("ip saddr %s ip daddr %s udp dport %d @th,%d,32 0x%08x"
                .formatted(cluster.first().ip(), node.ip(), tvu, SLOT_OFFSET, Integer.reverseBytes((int) slot)));
        try (UdpProbe probe = cluster.inside(() -> new UdpProbe(new InetSocketAddress(node.ip(), 0)))) {
            probe.send(new InetSocketAddress(node.ip(), tvu), rival);
        }
        node.awaitMore(1, "sof_repair_blocks_total", "fetched");

        for (String kind : List.of("parent_and_fec_set_count", "fec_set_root", "window_index_for_block_id")) {
            assertThat(node.metric("sof_repair_requests_by_kind_total", '"' + kind + '"'))
                    .isPositive();
        }
        assertThat(node.metric("sof_repair_ignored_packets_total", "bad_proof")).isZero();
        assertThat(node.metric("sof_fork_transitions_total", "orphaned")).isEqualTo(1);
        assertThat(node.status().at("/forks/finalized_slot").asLong()).isGreaterThanOrEqualTo(slot);
    }
}
