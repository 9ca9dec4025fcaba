package dev.shredmesh.bench.rig;

import static java.util.Objects.requireNonNull;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;

/** A process's CPU time. A thread that has ended keeps its last reading, or the total would fall. */
public final class ThreadTimes {
    private final Map<String, Reading> byId = new HashMap<>();
    private final File tasks;

    private record Reading(String name, long ns) {}

    public ThreadTimes(long pid) {
        tasks = new File("/proc/" + pid + "/task");
    }

    public Map<String, Long> nsByName() {
        for (File task : requireNonNull(tasks.listFiles(), "the subject has died")) {
            try {
                String times = Files.readString(task.toPath().resolve("schedstat"));
                byId.put(
                        task.getName(),
                        new Reading(
                                Files.readString(task.toPath().resolve("comm")).strip(),
                                Long.parseLong(times.substring(0, times.indexOf(' ')))));
            } catch (IOException ended) {
                // The thread ended between the listing and the read.
            }
        }
        Map<String, Long> byName = new TreeMap<>();
        byId.values().forEach(reading -> byName.merge(reading.name, reading.ns, Long::sum));
        return byName;
    }
}
