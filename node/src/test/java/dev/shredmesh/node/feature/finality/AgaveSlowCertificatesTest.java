package dev.shredmesh.node.feature.finality;

import dev.shredmesh.node.fixture.agave.AgaveCluster;
import dev.shredmesh.node.fixture.agave.OnAgave;
import dev.shredmesh.node.fixture.agave.Shape;
import org.junit.jupiter.api.Test;

@OnAgave(Shape.THREE_OF_FOUR_ALPENGLOW)
class AgaveSlowCertificatesTest {
    @Test
    void withAQuarterOfTheStakeDeadSlowCertificatesHold(AgaveCluster cluster) {
        AgaveCertificatesTest.assertCertified(cluster, "held_slow");
    }
}
