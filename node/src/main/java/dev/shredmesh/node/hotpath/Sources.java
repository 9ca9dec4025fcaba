package dev.shredmesh.node.hotpath;

import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.Origin;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Who sends what, who is first, and by how much. Feeds and mesh peers are told apart by address, up to {@value #NAMED} of
 * them; the rest count as "other". Turbine, repair, our own recovery and each feed that was given a {@link #name} are one
 * source each. A silent sender gives up its place, and one that never sent a genuine shred gives it to one that does. Only
 * a change of places allocates.
 */
public final class Sources {
    /** Every source has a place below this. */
    public static final int PLACES = 64;

    /** The tag of a feed's arrival whose source is its sender. */
    public static final int BY_SENDER = 0;

    static final int NAMED = 32;

    private static final int OTHER = NAMED;
    private static final int TURBINE = NAMED + 1;
    private static final int REPAIR = NAMED + 2;
    private static final int REBUILT = NAMED + 3;
    private static final byte SETTLED = -1;
    private static final long SILENCE_NS = TimeUnit.SECONDS.toNanos(60);

    private final AtomicReferenceArray<Source> places = new AtomicReferenceArray<>(PLACES);
    private final byte[] winnerByCell;
    private @Nullable Observer observer;
    private int named;
    private int lastPlace;
    private int nextFeed = REBUILT + 1;

    /** Hears of every genuine copy, on the relay thread. A cell stands for one shred until the cache uses it again. */
    public interface Observer {
        /** The place of a shred that no source brought. */
        int REBUILT = -1;

        void onNew(int cell, int place, long timeNs);

        /** The cell is negative if the shred has left the cache. */
        void onAgain(int cell, int place, long timeNs, long lagNs);
    }

    public Sources(int cacheCells, Metrics metrics) {
        winnerByCell = new byte[cacheCells];
        List<String> fixed = List.of("other", "turbine", "repair", "rebuilt");
        for (int i = 0; i < fixed.size(); i++) {
            places.set(OTHER + i, new Source(fixed.get(i), new Endpoint()));
        }
        publish(metrics, "packets", "Datagrams from a source.", source -> (double) source.packets());
        publish(metrics, "first", "Shreds that a source brought before any other.", source ->
                (double) source.first.get());
        publish(metrics, "leads", "Shreds that a source brought first and another source brought later.", source ->
                (double) source.leads.get());
        publish(
                metrics,
                "lead_seconds",
                "The sum of a source's leads over the next source.",
                source -> (double) source.leadNs.get() / 1e9);
    }

    /** Before the threads start. */
    public void observe(Observer only) {
        observer = only;
    }

    /** The tag for arrivals of a feed that is one source whoever sent them, or {@link #BY_SENDER} if places have run out. */
    public int name(String feed) {
        if (nextFeed == PLACES) {
            return BY_SENDER;
        }
        places.set(nextFeed, new Source(feed, new Endpoint()));
        return nextFeed++;
    }

    /** From any thread, for a place that an observer was told of. */
    public String nameOf(int place) {
        return places.get(place).name;
    }

    public void onFirst(AdmittedShred admitted, int cell) {
        int place = admitted.isRebuilt() ? REBUILT : placeOf(admitted.arrival(), true);
        places.get(place).heard(admitted.arrival().timeNs()).first.increment();
        winnerByCell[cell] = (byte) place;
        if (observer != null) {
            observer.onNew(
                    cell,
                    place == REBUILT ? Observer.REBUILT : place,
                    admitted.arrival().timeNs());
        }
    }

    public void onDuplicate(Arrival arrival, int firstCell, long lagNs) {
        int place = placeOf(arrival, true);
        places.get(place).heard(arrival.timeNs()).duplicates.increment();
        if (firstCell >= 0 && winnerByCell[firstCell] != SETTLED && winnerByCell[firstCell] != place) {
            Source winner = places.get(winnerByCell[firstCell]);
            winner.leads.increment();
            winner.leadNs.add(lagNs);
            winnerByCell[firstCell] = SETTLED;
        }
        if (observer != null) {
            observer.onAgain(firstCell, place, arrival.timeNs(), lagNs);
        }
    }

    void onDrop(Arrival arrival) {
        places.get(placeOf(arrival, false)).heard(arrival.timeNs()).dropped.increment();
    }

    /** The winner first. */
    List<Source.Report> report(long nowNs) {
        return heard().map(source -> source.report(nowNs))
                .sorted(Comparator.comparingLong(Source.Report::first).reversed())
                .toList();
    }

    private int placeOf(Arrival arrival, boolean isGenuine) {
        if (arrival.origin() == Origin.TURBINE || arrival.origin() == Origin.REPAIR) {
            return arrival.origin() == Origin.TURBINE ? TURBINE : REPAIR;
        }
        if (arrival.origin() == Origin.FEED && arrival.tag() != BY_SENDER) {
            return arrival.tag();
        }
        if (lastPlace < named && places.get(lastPlace).address.isSameAs(arrival.source())) {
            return lastPlace;
        }
        int vacancy = named;
        for (int place = 0; place < named; place++) {
            Source source = places.get(place);
            if (source.address.isSameAs(arrival.source())) {
                lastPlace = place;
                return place;
            }
            if (vacancy == OTHER
                    && (source.silenceNs(arrival.timeNs()) > SILENCE_NS || (isGenuine && !source.hasSentGenuine()))) {
                vacancy = place;
            }
        }
        if (vacancy != OTHER) {
            places.set(vacancy, new Source(arrival.source().toString(), new Endpoint().set(arrival.source())));
            named = Math.max(named, vacancy + 1);
        }
        return vacancy;
    }

    private Stream<Source> heard() {
        return IntStream.range(0, places.length())
                .mapToObj(places::get)
                .filter(source -> source != null && source.packets() > 0);
    }

    private void publish(Metrics metrics, String name, String help, ToDoubleFunction<Source> value) {
        metrics.family("sof_source_" + name + "_total", help, Metrics.Kind.COUNTER, samples -> heard().forEach(
                        source -> samples.add(value.applyAsDouble(source), "source", source.name)));
    }
}
