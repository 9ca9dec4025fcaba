package dev.shredmesh.wire.leader;

/** Where epochs begin. Before the first normal one they warm up: 32 slots, then twice as many each time. */
public record EpochSchedule(long slotsPerEpoch, long firstNormalEpoch, long firstNormalSlot) {
    /** Nearly ten times mainnet's. */
    public static final int MAX_SLOTS_PER_EPOCH = 1 << 22;

    private static final long FIRST_WARM_UP_SLOTS = 32;

    /** Throws {@link IllegalArgumentException}. */
    public EpochSchedule {
        if (slotsPerEpoch < 1
                || slotsPerEpoch > MAX_SLOTS_PER_EPOCH
                || firstNormalEpoch < 0
                || firstNormalEpoch > 32
                || firstNormalSlot != warmUpSlots(firstNormalEpoch)) {
            throw new IllegalArgumentException("an impossible epoch schedule");
        }
    }

    /**
     * The schedule that has this epoch, and keeps its length. It is exact up to that epoch, and beyond it unless the
     * epochs are still warming up. Throws {@link IllegalArgumentException} if no schedule has such an epoch.
     */
    public static EpochSchedule through(long epoch, long firstSlot, long slots) {
        long warmUpEpochs = firstSlot == epoch * slots
                ? 0
                : Long.SIZE - Long.numberOfLeadingZeros((slots - 1) / FIRST_WARM_UP_SLOTS);
        EpochSchedule schedule = new EpochSchedule(slots, warmUpEpochs, warmUpSlots(warmUpEpochs));
        if (epoch < warmUpEpochs || schedule.firstSlotOf(epoch) != firstSlot) {
            throw new IllegalArgumentException("an impossible epoch");
        }
        return schedule;
    }

    public long epochOf(long slot) {
        return slot < firstNormalSlot
                ? Long.SIZE - 1 - Long.numberOfLeadingZeros(slot / FIRST_WARM_UP_SLOTS + 1)
                : firstNormalEpoch + (slot - firstNormalSlot) / slotsPerEpoch;
    }

    public long firstSlotOf(long epoch) {
        return epoch < firstNormalEpoch
                ? warmUpSlots(epoch)
                : firstNormalSlot + (epoch - firstNormalEpoch) * slotsPerEpoch;
    }

    public long slotsIn(long epoch) {
        return firstSlotOf(epoch + 1) - firstSlotOf(epoch);
    }

    private static long warmUpSlots(long epochs) {
        return FIRST_WARM_UP_SLOTS * ((1L << epochs) - 1);
    }
}
