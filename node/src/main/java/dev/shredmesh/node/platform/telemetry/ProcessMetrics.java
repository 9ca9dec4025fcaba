package dev.shredmesh.node.platform.telemetry;

import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.wire.metric.Metrics;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryUsage;
import java.util.Objects;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.Stream;

/** What the process uses. The JVM's management classes load at the first reading. */
public final class ProcessMetrics {
    private ProcessMetrics() {}

    public static void register(Metrics metrics, Threads threads) {
        metrics.gauge(
                "sof_build_info",
                "Always 1; the labels name the build.",
                () -> 1,
                "version",
                Version.current(),
                "jdk",
                Runtime.version().toString());
        metrics.gauge("sof_jvm_heap_bytes", "Heap in use.", () -> (double)
                (Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory()));
        metrics.gauge(
                "sof_jvm_direct_bytes",
                "Direct buffers in use, the cache among them.",
                () -> (double) ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
                        .filter(pool -> pool.getName().equals("direct"))
                        .mapToLong(BufferPoolMXBean::getMemoryUsed)
                        .sum());
        metrics.gauge(
                "sof_jvm_heap_live_bytes",
                "Heap in use after the last collection of each generation.",
                () -> (double) ManagementFactory.getMemoryPoolMXBeans().stream()
                        .map(MemoryPoolMXBean::getCollectionUsage)
                        .filter(Objects::nonNull)
                        .mapToLong(MemoryUsage::getUsed)
                        .sum());
        metrics.gauge("sof_jvm_threads", "Live Java threads.", () -> ManagementFactory.getThreadMXBean()
                .getThreadCount());
        metrics.family(
                "sof_jvm_pauses_total", "Pauses for garbage collection.", Metrics.Kind.COUNTER, samples -> pausers()
                        .forEach(collector -> samples.add((double) collector.getCollectionCount())));
        metrics.family(
                "sof_jvm_pause_seconds_total", "Time in those pauses.", Metrics.Kind.COUNTER, samples -> pausers()
                        .forEach(collector -> samples.add((double) collector.getCollectionTime() / 1e3)));
        metrics.family("sof_process_open_fds", "Open file descriptors.", Metrics.Kind.GAUGE, samples -> {
            if (ManagementFactory.getOperatingSystemMXBean()
                    instanceof com.sun.management.UnixOperatingSystemMXBean unix) {
                samples.add((double) unix.getOpenFileDescriptorCount());
            }
        });
        perThread(
                metrics,
                threads,
                "sof_thread_cpu_seconds_total",
                "CPU time of an agent's thread.",
                (jvm, id) -> (double) jvm.getThreadCpuTime(id) / 1e9);
        perThread(
                metrics,
                threads,
                "sof_thread_allocated_bytes_total",
                "Heap allocated by an agent's thread.",
                (jvm, id) -> (double) jvm.getThreadAllocatedBytes(id));
    }

    /** A concurrent collector reports its cycles too, which stop nothing. */
    private static Stream<GarbageCollectorMXBean> pausers() {
        return ManagementFactory.getGarbageCollectorMXBeans().stream()
                .filter(collector -> !collector.getName().contains("Cycles"));
    }

    @SuppressWarnings("deprecation") // Thread.threadId() is not in 17.
    private static void perThread(
            Metrics metrics,
            Threads threads,
            String name,
            String help,
            ToDoubleBiFunction<com.sun.management.ThreadMXBean, Long> value) {
        metrics.family(name, help, Metrics.Kind.COUNTER, samples -> {
            if (ManagementFactory.getThreadMXBean() instanceof com.sun.management.ThreadMXBean jvm) {
                threads.all()
                        .forEach(thread -> samples.add(
                                Math.max(0, value.applyAsDouble(jvm, thread.getId())), "thread", thread.getName()));
            }
        });
    }
}
