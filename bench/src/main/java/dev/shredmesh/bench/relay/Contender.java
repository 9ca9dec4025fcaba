package dev.shredmesh.bench.relay;

import dev.shredmesh.bench.rig.Driver;
import dev.shredmesh.bench.rig.Load;
import dev.shredmesh.bench.rig.Measurement;
import dev.shredmesh.bench.rig.Pace;
import dev.shredmesh.bench.rig.Proc;
import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.bench.rig.Subject;
import dev.shredmesh.bench.rig.ThreadTimes;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.IntConsumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** One forwarder in the table. One that we started is frozen between its turns, so that it disturbs no other's. */
final class Contender implements AutoCloseable {
    final String name;

    private final InetSocketAddress feed;
    private final ThreadTimes times;
    private final boolean takesAll;
    private final @Nullable Subject started;
    private String lastUsage = "";

    private Contender(String name, InetSocketAddress feed, long pid, boolean takesAll, @Nullable Subject started) {
        this.name = name;
        this.feed = feed;
        this.times = new ThreadTimes(pid);
        this.takesAll = takesAll;
        this.started = started;
    }

    static Contender of(String name, Subject subject) throws IOException {
        subject.setFrozen(true);
        return new Contender(name, subject.feed(), subject.pid(), true, subject);
    }

    /** A floor is sent neither copies nor forgeries: as if telling them apart were free. */
    static Contender floor(String name, Subject subject) {
        return new Contender(name, subject.feed(), subject.pid(), false, subject);
    }

    static Contender onPort(String name, int port) throws IOException {
        long pid = Proc.listenerOn(port)
                .orElseThrow(() -> new IOException("no process that this user can see listens on UDP port " + port));
        return new Contender(name, Rig.loopback(port), pid, true, null);
    }

    Measurement take(Driver driver, Load load, Pace pace, @Nullable Forgers forgers) throws IOException {
        Pace own = takesAll ? pace : new Pace(pace.shredsPerSecond(), pace.burst(), 1, pace.warmUpShreds());
        List<Map<String, Long>> readings = new ArrayList<>();
        setFrozen(false);
        IntConsumer meanwhile = forgers == null || !takesAll ? position -> {} : forgers.begin(load, feed);
        LongSupplier cpuNs = () -> {
            Map<String, Long> reading = times.nsByName();
            readings.add(reading);
            return reading.values().stream().mapToLong(Long::longValue).sum();
        };
        Measurement outcome = driver.drive(load, feed, own, cpuNs, meanwhile);
        setFrozen(true);
        lastUsage = usage(readings.get(0), readings.get(1), outcome.sent());
        return outcome;
    }

    /** Where the CPU time of the last turn went, in microseconds a shred. */
    String lastUsage() {
        return started == null ? lastUsage : lastUsage + "; " + started.residentBytes() / 1_000_000 + " MB";
    }

    @Override
    public void close() {
        if (started != null) {
            started.close();
        }
    }

    private void setFrozen(boolean isFrozen) throws IOException {
        if (started != null) {
            started.setFrozen(isFrozen);
        }
    }

    private static String usage(Map<String, Long> beforeNs, Map<String, Long> afterNs, int shreds) {
        StringJoiner threads = new StringJoiner(", ");
        afterNs.forEach((thread, ns) -> {
            double us = (double) (ns - beforeNs.getOrDefault(thread, 0L)) / 1e3 / shreds;
            if (us >= 0.02) {
                threads.add(String.format(Locale.ROOT, "%s %.2f", thread, us));
            }
        });
        return threads.toString();
    }
}
