package dev.shredmesh.bench.soak;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The times that a JVM stopped all its threads, from its own log. Each includes the wait for the last thread to stop. */
final class Pauses {
    private static final Pattern LINE = Pattern.compile("Safepoint \"(\\w+)\".*Total: (\\d+) ns");

    /** The full collections that {@link Footprint} asks of a collector that is not concurrent. */
    private static final Set<String> FORCED = Set.of("GenCollectFull", "SerialGCCollect", "G1CollectFull");

    private final Path log;
    private int ignored;

    private record Pause(String cause, double ms) {}

    Pauses(Path log) {
        this.log = log;
    }

    String jvmFlags() {
        return "-Xlog:async -Xlog:safepoint:file=" + log + "::filecount=0";
    }

    void ignoreThoseSoFar() throws IOException {
        ignored = read().size();
    }

    String summary() throws IOException {
        List<Pause> pauses = read().stream()
                .skip(ignored)
                .sorted(Comparator.comparingDouble(Pause::ms))
                .toList();
        if (pauses.isEmpty()) {
            return "none";
        }
        Pause longest = pauses.get(pauses.size() - 1);
        return String.format(
                Locale.ROOT,
                "%d, of which %d over 2 ms; median %.2f ms, longest %.2f ms (%s)",
                pauses.size(),
                pauses.stream().filter(pause -> pause.ms > 2).count(),
                pauses.get(pauses.size() / 2).ms,
                longest.ms,
                longest.cause);
    }

    private List<Pause> read() throws IOException {
        return Files.readAllLines(log).stream()
                .map(LINE::matcher)
                .filter(Matcher::find)
                .map(line -> new Pause(line.group(1), Double.parseDouble(line.group(2)) / 1e6))
                .filter(pause -> !FORCED.contains(pause.cause))
                .toList();
    }
}
