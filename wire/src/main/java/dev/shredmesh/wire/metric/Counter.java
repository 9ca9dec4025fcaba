package dev.shredmesh.wire.metric;

import java.util.concurrent.atomic.AtomicLong;

/** A count with one writer and any number of readers. Writing costs a plain store. */
public final class Counter {
    private final AtomicLong value = new AtomicLong();

    /** One that no metric reads. {@link Metrics#counter} makes one that is published. */
    public Counter() {}

    public void increment() {
        add(1);
    }

    public void add(long amount) {
        value.setOpaque(value.getPlain() + amount);
    }

    public long get() {
        return value.getOpaque();
    }
}
