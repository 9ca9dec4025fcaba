package dev.shredmesh.transfer.file.engine;

import dev.shredmesh.transfer.link.Loop;
import java.util.ArrayDeque;
import java.util.Queue;

/** Starts transfers in the order that they were asked for, a few at a time. The loop owns it. */
public final class Backlog {
    public static final int PLACES = 5;

    private static final int MAX_WAITING = 1000;

    private record Entry(Transfer transfer, int places, Runnable start) {}

    private final Queue<Entry> waiting = new ArrayDeque<>();
    private final Loop loop;
    private int freePlaces = PLACES;

    public Backlog(Loop loop) {
        this.loop = loop;
    }

    /** The transfer keeps its places until it ends, however it ends. */
    public void add(Transfer transfer, int places, Runnable start) {
        waiting.removeIf(entry -> entry.transfer.state().isFinal());
        if (waiting.size() == MAX_WAITING) {
            transfer.stop(new Failure(Failure.Kind.BUSY, MAX_WAITING + " transfers are queued; wait for some to end"));
            return;
        }
        waiting.add(new Entry(transfer, places, start));
        loop.execute(this::startWhatFits);
    }

    private void startWhatFits() {
        while (!waiting.isEmpty() && waiting.element().places <= freePlaces) {
            Entry entry = waiting.remove();
            if (!entry.transfer.state().isFinal()) {
                freePlaces -= entry.places;
                entry.transfer.whenEnded(() -> {
                    freePlaces += entry.places;
                    loop.execute(this::startWhatFits);
                });
                entry.start.run();
            }
        }
    }
}
