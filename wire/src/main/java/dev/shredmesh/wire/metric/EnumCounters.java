package dev.shredmesh.wire.metric;

/** One {@link Counter} for each constant of an enum, such as the reasons for a drop. */
public final class EnumCounters<E extends Enum<E>> {
    private final Counter[] counters;

    EnumCounters(Counter[] counters) {
        this.counters = counters;
    }

    @SuppressWarnings("EnumOrdinal") // Indexes an array made from the same enum; never stored.
    public Counter of(E constant) {
        return counters[constant.ordinal()];
    }

    public void increment(E constant) {
        of(constant).increment();
    }

    public long total() {
        long total = 0;
        for (Counter counter : counters) {
            total += counter.get();
        }
        return total;
    }
}
