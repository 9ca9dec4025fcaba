package dev.shredmesh.node.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HeapTargetTest {
    @ParameterizedTest
    @CsvSource({"0, 128", "64, 128", "100, 182", "600, 932", "900, 1024"})
    void theSoftLimitStaysAboveWhatIsLiveAndWithinTheFlags(long liveMb, long limitMb) {
        assertThat(HeapTarget.softLimitFor(liveMb << 20, 128 << 20, 1024 << 20)).isEqualTo(limitMb << 20);
    }
}
