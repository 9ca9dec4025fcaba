package dev.shredmesh.node.host;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.leader.LeaderSchedule;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class StrainTest {
    private static final Pubkey VALIDATOR = TestKeys.cheapSigner(1).pubkey();
    private static final LeaderSchedule LEADERS = slot -> slot >= 8 && slot < 12 ? VALIDATOR : null;

    @Test
    void lastsFromTheSlotBeforeTheValidatorLeadsToItsLast() {
        assertThat(LongStream.range(-1, 20)
                        .filter(slot -> new Strain(() -> slot, () -> false, LEADERS, VALIDATOR).getAsBoolean()))
                .containsExactly(7L, 8L, 9L, 10L, 11L);
    }

    @Test
    void withNoValidatorOnlyABacklogCounts() {
        assertThat(new Strain(() -> 8, () -> false, LEADERS, null).getAsBoolean())
                .isFalse();
        assertThat(new Strain(() -> 8, () -> true, LEADERS, null).getAsBoolean())
                .isTrue();
    }
}
