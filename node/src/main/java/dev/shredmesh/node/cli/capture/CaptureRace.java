package dev.shredmesh.node.cli.capture;

import dev.shredmesh.node.feature.race.Race;
import dev.shredmesh.node.feature.race.RaceReport;
import dev.shredmesh.node.feature.race.Standings;
import dev.shredmesh.node.hotpath.DoubleZero;
import dev.shredmesh.node.hotpath.Sources;
import dev.shredmesh.ringcache.AdmissionListener;
import dev.shredmesh.wire.capture.CaptureReader;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.ShredView;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The race that a node would have seen, had it been sent a capture at the capture's own times. */
final class CaptureRace implements AdmissionListener {
    private static final int MAX_COPIES = 1 << 20;

    private final Sources sources = new Sources(OfflineAdmission.CACHED_SHREDS, new Metrics());
    private final Race race = new Race(OfflineAdmission.CACHED_SHREDS, MAX_COPIES, sources::nameOf);
    private final Map<String, Integer> tagByDestination = new HashMap<>();
    private final Arrival named = new Arrival();
    private final OfflineAdmission admission;
    private final By by;
    private final CaptureReader capture;
    private boolean hasTimes = true;

    /** What makes two datagrams one source's. */
    enum By {
        SENDER,
        DESTINATION
    }

    CaptureRace(CaptureReader capture, @Nullable LeaderSchedule leaders, By by) {
        this.capture = capture;
        this.by = by;
        this.admission = new OfflineAdmission(leaders, this);
        sources.observe(race);
    }

    /** Of the capture's first so many nanoseconds. */
    RaceReport run(long lengthNs) throws IOException {
        Standings standings = Standings.ofCapture(lengthNs);
        race.add(standings);
        long startNs = CaptureReader.NO_TIME;
        long latestNs = 0;
        while (latestNs - lengthNs <= Race.LATE_NS && capture.next()) {
            hasTimes &= capture.timeNs() != CaptureReader.NO_TIME;
            startNs = startNs == CaptureReader.NO_TIME ? capture.timeNs() : startNs;
            long timeNs = hasTimes ? capture.timeNs() - startNs : latestNs;
            latestNs = Math.max(latestNs, timeNs);
            admission.offer(capture, timeNs);
            race.advance(timeNs);
        }
        race.finish();
        return standings.report(Math.min(latestNs, lengthNs));
    }

    boolean hasTimes() {
        return hasTimes;
    }

    @Override
    public void onShred(AdmittedShred admitted) {
        admitted.arrival().tag(tag());
        sources.onFirst(admitted, admission.lastCell());
    }

    @Override
    public void onDuplicate(ShredView shred, Arrival arrival, int first, long lagNs) {
        sources.onDuplicate(named.set(arrival).tag(tag()), first, lagNs);
    }

    private int tag() {
        if (by == By.SENDER && !DoubleZero.isGroup(capture.destination())) {
            return Sources.BY_SENDER;
        }
        String name = capture.destination().toString();
        return tagByDestination.size() < Sources.PLACES
                ? tagByDestination.computeIfAbsent(name, sources::name)
                : tagByDestination.getOrDefault(name, Sources.BY_SENDER);
    }
}
