package dev.shredmesh.node.feature.leader;

/** Where epochs begin. Before the first normal one they warm up: 32 slots, then twice as many each time. */
record EpochSchedule(long slotsPerEpoch, long firstNormalEpoch, long firstNormalSlot) {
    private static final long FIRST_WARM_UP_SLOTS = 32;

    EpochSchedule {
        if (slotsPerEpoch < 1 || slotsPerEpoch > SlotLeaders.MAX_SLOTS || firstNormalEpoch > 32) {
            throw new IllegalArgumentException("an impossible epoch schedule");
        }
    }

    long epochOf(long slot) {
        return slot < firstNormalSlot
                ? Long.SIZE - 1 - Long.numberOfLeadingZeros(slot / FIRST_WARM_UP_SLOTS + 1)
                : firstNormalEpoch + (slot - firstNormalSlot) / slotsPerEpoch;
    }

    long firstSlotOf(long epoch) {
        return epoch < firstNormalEpoch
                ? FIRST_WARM_UP_SLOTS * ((1L << epoch) - 1)
                : firstNormalSlot + (epoch - firstNormalEpoch) * slotsPerEpoch;
    }

    long slotsIn(long epoch) {
        return firstSlotOf(epoch + 1) - firstSlotOf(epoch);
    }
}
