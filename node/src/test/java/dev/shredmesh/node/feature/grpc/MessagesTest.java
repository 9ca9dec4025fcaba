package dev.shredmesh.node.feature.grpc;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.forkgraph.batch.EarlyRetraction;
import dev.shredmesh.forkgraph.graph.Block;
import dev.shredmesh.forkgraph.graph.Evidence;
import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.forkgraph.graph.Status;
import dev.shredmesh.forkgraph.plugin.BlockEnd;
import dev.shredmesh.forkgraph.plugin.Gap;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class MessagesTest {
    private final Block block = new Block(1, null);

    @Test
    void everyEnumValueHasItsNumberOnTheWire() {
        assertThat(Stream.of(Evidence.values())
                        .map(evidence -> status(Status.FINALIZED, evidence).getEvidenceValue()))
                .containsExactly(1, 2, 3, 4);
        assertThat(Stream.of(Status.values())
                        .map(status -> status(status, Evidence.DEPTH).getStatusValue()))
                .containsExactly(1, 2, 3, 4);
        assertThat(Stream.of(BlockEnd.Outcome.values()).map(outcome -> Messages.blockEnd(new BlockEnd(block, outcome))
                        .getBlockEnd()
                        .getOutcomeValue()))
                .containsExactly(1, 2, 3, 4);
        assertThat(Stream.of(EarlyRetraction.Cause.values())
                        .map(cause -> Messages.earlyRetraction(new EarlyRetraction(1, 1, 0, 1, cause))
                                .getEarlyRetraction()
                                .getCauseValue()))
                .containsExactly(1, 2, 3);
        assertThat(Stream.of(Gap.Cause.UNDECODABLE, Gap.Cause.SHREDS_LOST)
                        .map(cause ->
                                Messages.gap(new Gap(cause, 1, 1, 1)).getGap().getCauseValue()))
                .containsExactly(1, 2);
    }

    private dev.shredmesh.node.grpc.v1.SlotStatus status(Status status, Evidence evidence) {
        return Messages.status(new SlotStatus(block, OptionalLong.empty(), status, evidence, 2))
                .getStatus();
    }
}
