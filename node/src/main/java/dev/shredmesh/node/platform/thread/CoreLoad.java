package dev.shredmesh.node.platform.thread;

import java.io.BufferedReader;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.StringTokenizer;
import java.util.concurrent.TimeUnit;

/** What the only core of this process has been used for: running totals, or the difference of two. */
record CoreLoad(long elapsedNs, long idleNs, long processNs, long hotNs) {
    /** {@code USER_HZ} is 100 on every 64-bit Linux. */
    private static final long TICK_NS = TimeUnit.MILLISECONDS.toNanos(10);

    private static final int BUSY_FIELDS_BEFORE_IDLE = 3;

    static CoreLoad read(int core, List<Thread> hot) throws IOException {
        return new CoreLoad(
                System.nanoTime(),
                idleNs(core),
                ProcessHandle.current()
                        .info()
                        .totalCpuDuration()
                        .orElse(Duration.ZERO)
                        .toNanos(),
                hot.stream()
                        .mapToLong(thread -> ManagementFactory.getThreadMXBean().getThreadCpuTime(thread.getId()))
                        .sum());
    }

    CoreLoad since(CoreLoad start) {
        return new CoreLoad(
                elapsedNs - start.elapsedNs, idleNs - start.idleNs, processNs - start.processNs, hotNs - start.hotNs);
    }

    /** The share that the threads beside the hot ones took, or could have taken. */
    double leftOver() {
        return (double) (idleNs + processNs - hotNs) / (double) elapsedNs;
    }

    /** The share of other processes, interrupts and the hypervisor. */
    double foreign() {
        return 1 - (double) (idleNs + processNs) / (double) elapsedNs;
    }

    /** Waiting for a disk is idle too. */
    private static long idleNs(int core) throws IOException {
        String prefix = "cpu" + core + " ";
        try (BufferedReader lines = Files.newBufferedReader(Path.of("/proc/stat"))) {
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                if (line.startsWith(prefix)) {
                    StringTokenizer ticks = new StringTokenizer(line.substring(prefix.length()));
                    for (int i = 0; i < BUSY_FIELDS_BEFORE_IDLE; i++) {
                        ticks.nextToken();
                    }
                    return (Long.parseLong(ticks.nextToken()) + Long.parseLong(ticks.nextToken())) * TICK_NS;
                }
            }
        }
        throw new IOException("/proc/stat does not list core " + core);
    }
}
