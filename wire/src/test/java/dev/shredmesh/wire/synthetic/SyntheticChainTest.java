package dev.shredmesh.wire.synthetic;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.shred.ShredChecks;
import dev.shredmesh.wire.shred.ShredView;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SyntheticChainTest {
    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5, 9})
    void everyBlockHasTheAskedSetsAndEndsOnce(int sets) {
        for (SyntheticBlock block : SyntheticChain.of(sets, sets).next(6)) {
            assertThat(block.sets()).hasSize(sets);
            assertThat(block.signatures()).isNotEmpty();
            assertThat(block.shreds())
                    .allMatch(shred -> ShredChecks.checkFormat(ShredView.of(shred), shred.length) == null)
                    .filteredOn(shred -> ShredView.of(shred).isLastInSlot())
                    .containsExactly(block.dataShreds().get(sets * 32 - 1));
        }
    }

    @Test
    void theSeedDecidesEveryByte() {
        BlockId id = SyntheticChain.of(7, 4).next().id();
        assertThat(SyntheticChain.of(7, 4).next().id()).isEqualTo(id);
        assertThat(SyntheticChain.of(8, 4).next().id()).isNotEqualTo(id);
    }

    @Test
    void survivorsBuildOnlyOnSurvivorsAndForksCanBeTurnedOff() {
        List<SyntheticBlock> blocks = SyntheticChain.of(1, 1).next(16);
        assertThat(blocks).anyMatch(SyntheticBlock::isOrphaned);
        long parent = 999;
        for (SyntheticBlock block : blocks.stream().filter(b -> !b.isOrphaned()).toList()) {
            assertThat(block.parentSlot()).isEqualTo(parent);
            parent = block.slot();
        }
        assertThat(new SyntheticChain(ChainShape.of(1, 1).withoutForks()).next(16))
                .allMatch(block -> block.parentSlot() == block.slot() - 1);
    }

    @Test
    void theScheduleGivesEachLeaderFourSlots(@TempDir Path directory) throws IOException {
        SyntheticChain chain = SyntheticChain.of(1, 1);
        chain.writeSchedule(directory.resolve("leaders"), 5);
        assertThat(Files.readAllLines(directory.resolve("leaders")))
                .extracting(line -> line.strip().split(" +", -1)[1])
                .containsExactly(Stream.of(1000, 1000, 1000, 1000, 1004)
                        .map(slot -> chain.leaderOf(slot).toString())
                        .toArray(String[]::new));
        assertThat(chain.leaderOf(1004)).isNotEqualTo(chain.leaderOf(1003));
    }
}
