package dev.shredmesh.node.platform.telemetry;

import com.sun.management.UnixOperatingSystemMXBean;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.prometheus.metrics.model.snapshots.SummarySnapshot;
import java.io.IOException;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryMXBean;
import java.lang.management.MemoryUsage;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;

/**
 * The {@code process_*} and {@code jvm_*} metrics that stock dashboards read, named as Prometheus's Java client names
 * them. Nothing here stops a thread to be read.
 */
final class StandardMetrics {
    private final List<MetricSnapshot> all = new ArrayList<>();

    private StandardMetrics() {}

    static List<MetricSnapshot> read() {
        StandardMetrics metrics = new StandardMetrics();
        metrics.process();
        metrics.memory();
        metrics.collections();
        metrics.gauge(
                "jvm_threads_current",
                "Live threads.",
                ManagementFactory.getThreadMXBean().getThreadCount());
        metrics.gauge(
                "jvm_threads_peak",
                "The most live threads at once.",
                ManagementFactory.getThreadMXBean().getPeakThreadCount());
        metrics.gauge(
                "jvm_classes_currently_loaded",
                "Loaded classes.",
                ManagementFactory.getClassLoadingMXBean().getLoadedClassCount());
        return metrics.all;
    }

    private void process() {
        gauge(
                "process_start_time_seconds",
                "The process's start, since the epoch.",
                (double) ManagementFactory.getRuntimeMXBean().getStartTime() / 1e3);
        if (ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix) {
            all.add(CounterSnapshot.builder()
                    .name("process_cpu_seconds")
                    .help("User and system CPU time.")
                    .dataPoint(CounterSnapshot.CounterDataPointSnapshot.builder()
                            .value((double) Math.max(0, unix.getProcessCpuTime()) / 1e9)
                            .build())
                    .build());
            gauge("process_open_fds", "Open file descriptors.", (double) unix.getOpenFileDescriptorCount());
            gauge("process_max_fds", "Their limit.", (double) unix.getMaxFileDescriptorCount());
            gauge("process_virtual_memory_bytes", "Virtual memory.", (double) unix.getCommittedVirtualMemorySize());
        }
        try {
            Files.readAllLines(Path.of("/proc/self/status")).stream()
                    .filter(line -> line.startsWith("VmRSS:"))
                    .forEach(line -> gauge(
                            "process_resident_memory_bytes",
                            "Resident memory.",
                            1024 * Double.parseDouble(line.replaceAll("\\D", ""))));
        } catch (IOException notLinux) {
            // The JVM does not know it.
        }
    }

    private void memory() {
        MemoryMXBean memory = ManagementFactory.getMemoryMXBean();
        Map<String, MemoryUsage> areas =
                Map.of("heap", memory.getHeapMemoryUsage(), "nonheap", memory.getNonHeapMemoryUsage());
        gauges("jvm_memory_used_bytes", "Memory in use.", "area", areas, MemoryUsage::getUsed);
        gauges("jvm_memory_committed_bytes", "Memory taken from the system.", "area", areas, MemoryUsage::getCommitted);
        gauges("jvm_memory_max_bytes", "The most that may be taken, or -1.", "area", areas, MemoryUsage::getMax);
        Map<String, BufferPoolMXBean> pools = ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
                .collect(Collectors.toMap(BufferPoolMXBean::getName, pool -> pool));
        gauges(
                "jvm_buffer_pool_used_bytes",
                "Buffers outside the heap.",
                "pool",
                pools,
                BufferPoolMXBean::getMemoryUsed);
    }

    private void collections() {
        SummarySnapshot.Builder summary =
                SummarySnapshot.builder().name("jvm_gc_collection_seconds").help("Time in each collector.");
        ManagementFactory.getGarbageCollectorMXBeans()
                .forEach(collector -> summary.dataPoint(SummarySnapshot.SummaryDataPointSnapshot.builder()
                        .labels(Labels.of("gc", collector.getName()))
                        .count(collector.getCollectionCount())
                        .sum((double) collector.getCollectionTime() / 1e3)
                        .build()));
        all.add(summary.build());
    }

    private void gauge(String name, String help, double value) {
        all.add(GaugeSnapshot.builder()
                .name(name)
                .help(help)
                .dataPoint(point(Labels.EMPTY, value))
                .build());
    }

    private <T> void gauges(String name, String help, String label, Map<String, T> things, ToDoubleFunction<T> value) {
        GaugeSnapshot.Builder gauge = GaugeSnapshot.builder().name(name).help(help);
        things.forEach((key, thing) -> gauge.dataPoint(point(Labels.of(label, key), value.applyAsDouble(thing))));
        all.add(gauge.build());
    }

    private static GaugeSnapshot.GaugeDataPointSnapshot point(Labels labels, double value) {
        return GaugeSnapshot.GaugeDataPointSnapshot.builder()
                .labels(labels)
                .value(value)
                .build();
    }
}
