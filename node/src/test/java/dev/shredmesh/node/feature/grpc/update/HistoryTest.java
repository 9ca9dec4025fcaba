package dev.shredmesh.node.feature.grpc.update;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.agrona.ExpandableArrayBuffer;
import org.junit.jupiter.api.Test;

class HistoryTest {
    private final History history = new History(5003);
    private final List<List<Long>> appended = new ArrayList<>();

    @Test
    void fromItsFirstSlotOnItGivesBackEveryUpdateInOrder() {
        Random random = new Random(5);
        for (int i = 0; i < 1000; i++) {
            append(100 + i / 10 - (i > 50 ? random.nextInt(3) : 0), random.nextInt(100));
            long first = history.firstSlot().orElseThrow();
            long from = first + random.nextInt(3);

            assertThat(read(history.startOf(from)).stream().filter(update -> update.get(0) >= from))
                    .isEqualTo(appended.stream()
                            .filter(update -> update.get(0) >= from)
                            .toList());
            assertThat(100 + i / 10 - first).as("slots held").isGreaterThanOrEqualTo(Math.min(2, i / 10));
        }
    }

    @Test
    void noSlotThatBeganBeforeAHoleIsOffered() {
        append(7, 0);
        append(8, 0);
        history.markHole();
        append(8, 0);

        assertThat(history.firstSlot()).hasValue(9);
        assertThat(read(history.safeStart())).hasSize(1);
    }

    @Test
    void aStraySlotFarAheadDoesNotEndReplay() {
        append(7, 0);
        append(9_000_000, 0);
        for (int i = 0; i < 200; i++) {
            append(8 + i / 20, 0);
        }

        assertThat(history.firstSlot().orElseThrow()).isBetween(9L, 17L);
    }

    private void append(long slot, int length) {
        history.append(new Update()
                .holding(new ProtoWriter().append(new byte[length]))
                .describe(Topic.ENTRY, slot, 0, appended.size(), 0));
        appended.add(List.of(slot, (long) appended.size()));
    }

    private List<List<Long>> read(long position) {
        assertThat(history.holds(position)).isTrue();
        ExpandableArrayBuffer chunk = new ExpandableArrayBuffer();
        int length = history.read(position, chunk, Integer.MAX_VALUE);
        List<List<Long>> updates = new ArrayList<>();
        Update update = new Update(chunk);
        for (int at = 0; at < length; at += update.length()) {
            updates.add(List.of(update.wrap(chunk, at).slot(), (long) update.index()));
        }
        return updates;
    }
}
