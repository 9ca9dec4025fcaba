package dev.shredmesh.transfer.file.engine;

import dev.shredmesh.transfer.link.Loop;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.TimeUnit;

/**
 * Starts transfers in the order that they were asked for, a few at a time. One that waits for its peer leaves its places
 * to others meanwhile, so that a host which is down holds up nobody else. The loop owns it.
 */
public final class Backlog {
    private static final int PLACES = 5;

    /** Of all that have started, those that wait included. */
    private static final int MAX_PLACES = 20;

    private static final int MAX_QUEUED = 1000;
    private static final long REVIEW_NS = TimeUnit.SECONDS.toNanos(1);

    private record Entry(Transfer transfer, int places, Runnable start) {}

    private final Queue<Entry> queued = new ArrayDeque<>();
    private final List<Entry> started = new ArrayList<>();
    private final Loop loop;
    private Loop.Timer review = () -> {};

    public Backlog(Loop loop) {
        this.loop = loop;
    }

    public void add(Transfer transfer, int places, Runnable start) {
        queued.removeIf(entry -> entry.transfer.state().isFinal());
        if (queued.size() == MAX_QUEUED) {
            transfer.stop(new Failure(Failure.Kind.BUSY, MAX_QUEUED + " transfers are queued; wait for some to end"));
            return;
        }
        queued.add(new Entry(transfer, places, start));
        loop.execute(this::startWhatFits);
    }

    private void startWhatFits() {
        review.cancel();
        while (!queued.isEmpty() && fits(queued.element())) {
            Entry entry = queued.remove();
            if (!entry.transfer.state().isFinal()) {
                started.add(entry);
                entry.transfer.whenEnded(() -> {
                    started.remove(entry);
                    loop.execute(this::startWhatFits);
                });
                entry.start.run();
            }
        }
        if (!queued.isEmpty()) {
            review = loop.schedule(REVIEW_NS, this::startWhatFits);
        }
    }

    private boolean fits(Entry next) {
        int working = started.stream()
                .filter(entry -> entry.transfer.state() != TransferStatus.State.WAITING)
                .mapToInt(Entry::places)
                .sum();
        return working + next.places <= PLACES
                && started.stream().mapToInt(Entry::places).sum() + next.places <= MAX_PLACES;
    }
}
