package dev.shredmesh.wire.leader;

import static dev.shredmesh.wire.leader.ClusterChanges.Sign.GENESIS;
import static dev.shredmesh.wire.leader.ClusterChanges.Sign.SHRED_VERSION;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class ClusterChangesTest {
    private final ClusterChanges changes = new ClusterChanges();
    private final ClusterChanges.Reader reader = changes.newReader();

    @Test
    void theTwoSignsOfOneResetAreOneChange() {
        assertThat(isChange(GENESIS, 0)).isTrue();
        assertThat(isChange(SHRED_VERSION, 1)).isFalse();
        assertThat(isChange(SHRED_VERSION, 10)).as("another reset").isTrue();
        assertThat(isChange(SHRED_VERSION, 20))
                .as("a restart on the same genesis")
                .isTrue();
        assertThat(isChange(GENESIS, 1000)).as("too late to be the same").isTrue();
        assertThat(reader.poll()).isFalse();
    }

    private boolean isChange(ClusterChanges.Sign sign, long second) {
        changes.onSign(sign, TimeUnit.SECONDS.toNanos(second));
        return reader.poll();
    }
}
