package dev.shredmesh.node.feature.finality;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.fixture.agave.AgaveCluster;
import dev.shredmesh.node.fixture.agave.OnAgave;
import dev.shredmesh.node.fixture.agave.Shape;
import dev.shredmesh.node.fixture.agave.Sidecar;
import java.util.Map;
import org.junit.jupiter.api.Test;

@OnAgave(Shape.FOUR_ALPENGLOW)
class AgaveCertificatesTest {
    private static final String CERTIFICATES = "sof_fork_certificates_total";

    @Test
    void fastCertificatesHoldAgainstTheRanksOfFourTiedVoteAccounts(AgaveCluster cluster) {
        assertCertified(cluster, "held_fast");
    }

    static void assertCertified(AgaveCluster cluster, String verdict) {
        Sidecar node = cluster.join(Map.of()).awaitMore(8, CERTIFICATES, verdict);

        JsonNode status = node.status();
        assertThat(status.at("/forks/finalized_by").asText()).isEqualTo("certificate");
        assertThat(status.at("/finality/rank_source").asText()).isEqualTo("vote accounts");
        assertThat(status.at("/finality/ranks").asInt()).isEqualTo(4);
        assertThat(node.metric(CERTIFICATES, "forged") + node.metric(CERTIFICATES, "inconclusive"))
                .isZero();
        assertThat(node.metric("sof_fork_contradictions_total")).isZero();

        long slot = status.at("/forks/finalized_slot").asLong();
        cluster.awaitSlots(4);
        assertThat(cluster.rpc("getBlocks", slot, slot))
                .extracting(JsonNode::asLong)
                .containsExactly(slot);
    }
}
