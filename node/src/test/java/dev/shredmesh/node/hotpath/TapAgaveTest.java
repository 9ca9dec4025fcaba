package dev.shredmesh.node.hotpath;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.agave.AgaveCluster;
import dev.shredmesh.node.fixture.agave.OnAgave;
import dev.shredmesh.node.fixture.agave.Shape;
import dev.shredmesh.node.fixture.agave.Sidecar;
import dev.shredmesh.node.fixture.agave.Validator;
import dev.shredmesh.node.platform.settings.HostPort;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** A lone validator is sent no Turbine, so this takes a cluster. */
@OnAgave(Shape.FOUR_ALPENGLOW)
class TapAgaveTest {
    @Test
    void aNodeOutsideGossipVerifiesAValidatorsTurbineAndItsStallCostsTheValidatorNothing(AgaveCluster cluster) {
        Validator validator = cluster.first();
        String tap = "lo:" + HostPort.parse(validator.tvu()).port();
        Sidecar node = cluster.launch(
                Map.of("SOF_TAP", tap, "SOF_BIND", "off", "SOF_GOSSIP_ENTRYPOINT", "", "SOF_UDP_RCVBUF", "256KiB"));
        node.process().awaitStarted();

        node.awaitMore(256, "sof_source_first_total", "tap:" + tap);
        assertThat(node.metric("sof_shred_signature_checks_total")).isPositive();
        assertThat(node.metric("sof_tap_packets_total", "malformed")).isZero();
        assertThat(node.metric("sof_ingest_dropped_packets_total"))
                .isEqualTo(node.metric("sof_ingest_dropped_packets_total", "unknown_leader"));

        cluster.namespace().sh("kill -STOP " + node.process().pid());
        cluster.awaitSlots(12);
        cluster.awaitFinalized(cluster.transfer());
        cluster.namespace().sh("kill -CONT " + node.process().pid());

        node.awaitMore(128, "sof_source_first_total", "tap:" + tap);
        assertThat(node.metric("sof_ingest_rxq_ovfl_drops_total")).isPositive();
    }
}
