package dev.shredmesh.node;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.node.feature.journal.JournalService;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.hotpath.RelaySettings;
import dev.shredmesh.node.platform.net.LibC;
import dev.shredmesh.node.platform.net.PortRole;
import dev.shredmesh.node.platform.settings.DataDirectory;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.ringcache.CacheSettings;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.net.Endpoint;
import java.io.IOException;
import java.lang.management.CompilationMXBean;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.agrona.IoUtil;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Has the hot path compiled sooner and more fully than live shreds would: an understudy, a private node on loopback that is threaded like the
 * real one, relays synthetic traffic. Its cache is tiny, so that every ring and table goes round.
 */
final class WarmUp implements AutoCloseable {
    /**
     * A fresh understudy begins after each of these many shreds, so that the JIT sees what a node does only once: start, and
     * meet its first sender and slot. Code that runs for each shred is watched by the first, and for each set by the second.
     */
    private static final int[] ACT_ENDS = {4000, 120_000};

    /** Enough for what runs once for each set to be compiled after that. */
    private static final int MIN_SHREDS = 500_000;

    /** No more than this: a safepoint holds the real relay until every thread of the understudy has had a turn. */
    private static final int NICENESS = 3;

    /** The compilers never quite stop: they are quiet when they work less than a fifth of the time. */
    private static final long QUIET_COMPILE_MS = 60;

    private static final long QUIET_NS = TimeUnit.MILLISECONDS.toNanos(300);

    private final Logger log = LoggerFactory.getLogger(WarmUp.class);
    private final RelaySettings real;
    private final Features features;
    private final DataDirectory dataDir;
    private final boolean hasReaders;
    private volatile boolean isCancelled;
    private volatile boolean isOver;
    private volatile @Nullable Thread thread;
    private boolean isRealOpen;
    private long endNs;
    private long compiledMs;
    private long lastCompiledNs;

    WarmUp(RelaySettings real, Features features, DataDirectory dataDir, boolean hasReaders) {
        this.real = real;
        this.features = features;
        this.dataDir = dataDir;
        this.hasReaders = hasReaders;
        this.isOver = real.warmUpMs() == 0
                || !(features.leaders.isConfigured() || real.feeds().hasAny());
    }

    /** Beside the real node, which relays meanwhile and gets the cores first. */
    void inBackground() {
        isRealOpen = true;
        begin("warm-up");
    }

    /** Before the real node opens, beside another that may itself be warming up. */
    void now() {
        begin("warm-up-next");
        join();
        isOver = true;
    }

    /** The understudy must forget a set before it comes round again, or it would see nothing but duplicates. */
    static CacheSettings forgetful(CacheSettings cache) {
        return CacheSettings.small(cache.windowMs(), cache.maxShreds());
    }

    boolean isPending() {
        return !isOver;
    }

    /** Returns once the understudy has gone. */
    @Override
    public void close() {
        isCancelled = true;
        join();
        isOver = true;
    }

    private void begin(String directory) {
        if (!isOver) {
            Thread runner = Threads.daemons("warm-up")
                    .newThread(() -> run(dataDir.create().resolve(directory)));
            runner.start();
            thread = runner;
        }
    }

    private void join() {
        Thread runner = thread;
        try {
            if (runner != null) {
                runner.join();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void run(Path directory) {
        LibC.lowerPriority(NICENESS);
        lastCompiledNs = System.nanoTime();
        endNs = lastCompiledNs + TimeUnit.MILLISECONDS.toNanos(real.warmUpMs());
        try {
            log.debug("Warmed up on {} shreds", rehearse(directory));
        } catch (IOException | UserException e) {
            log.warn("The warm-up failed, so the first shreds will be slow: {}", e.getMessage());
        }
        if (!isCancelled) {
            // Frees the understudy's buffers, and moves what stays out of the young generation, where every pause would
            // copy it.
            System.gc();
        }
        isOver = true;
    }

    /** Returns how many shreds came back. The directory is made and removed. */
    private long rehearse(Path directory) throws IOException {
        IoUtil.delete(directory.toFile(), true);
        try (WarmUpTraffic traffic = new WarmUpTraffic()) {
            for (int end : ACT_ENDS) {
                Path own = directory.resolve("until-" + end);
                act(traffic, own, journalIn(own), () -> traffic.forwarded() >= end);
            }
            // The long act writes no journal, to spare the disk.
            act(
                    traffic,
                    directory.resolve("last"),
                    Map.of(),
                    () -> areCompilersQuiet() && traffic.forwarded() >= MIN_SHREDS);
            return traffic.forwarded();
        } finally {
            IoUtil.delete(directory.toFile(), true);
        }
    }

    @SuppressWarnings("try") // The subscriber has only to run.
    private void act(WarmUpTraffic traffic, Path directory, Map<String, String> journal, BooleanSupplier isDone)
            throws IOException {
        if (isTimeUp()) {
            return;
        }
        Map<String, String> own = new HashMap<>(real.threadingSettings());
        own.putAll(journal);
        try (Node node = start(traffic, directory, own);
                Node subscriber = features.mesh.expectsPeers()
                        ? start(traffic, directory.resolve("subscriber"), subscriptionTo(node.host()))
                        : null) {
            Endpoint feed = Endpoint.of(node.host().hotPath().feedAddresses().get(0));
            while (!isTimeUp() && !isDone.getAsBoolean()) {
                traffic.sendSet(feed);
            }
        }
    }

    private boolean isTimeUp() {
        return System.nanoTime() - endNs >= 0 || isCancelled;
    }

    private boolean areCompilersQuiet() {
        CompilationMXBean compilers = ManagementFactory.getCompilationMXBean();
        long totalMs = compilers == null ? 0 : compilers.getTotalCompilationTime();
        if (totalMs - compiledMs > QUIET_COMPILE_MS) {
            compiledMs = totalMs;
            lastCompiledNs = System.nanoTime();
        }
        return System.nanoTime() - lastCompiledNs > QUIET_NS;
    }

    private Map<String, String> journalIn(Path directory) {
        return features.journal.directory().isEmpty()
                ? Map.of()
                : Map.of(
                        JournalService.DIRECTORY,
                        directory.resolve("journal").toString(),
                        "SOF_JOURNAL_MAX_BYTES",
                        "64MB",
                        "SOF_JOURNAL_MIN_FREE_BYTES",
                        "0",
                        "SOF_JOURNAL_QUEUE_CAPACITY",
                        "2048");
    }

    private static Map<String, String> subscriptionTo(Host upstream) {
        int port = requireNonNull(upstream.ports().bound().get(Metrics.labelOf(PortRole.MESH)));
        return Map.of("SOF_MESH_PEERS", upstream.identity().pubkey() + "@127.0.0.1:" + port, "SOF_THREADING", "shared");
    }

    private Node start(WarmUpTraffic traffic, Path directory, Map<String, String> own) throws IOException {
        Map<String, String> settings = new HashMap<>(own);
        settings.put("SOF_DATA_DIR", Files.createDirectories(directory).toString());
        settings.put(
                "SOF_LEADER_SCHEDULE",
                traffic.writeLeaders(directory.resolve("leaders")).toString());
        settings.put("SOF_BIND", "127.0.0.1:0");
        settings.put("SOF_BIND_IP", "127.0.0.1");
        settings.put("SOF_FORWARD_TO", Addresses.format(traffic.sink().localAddress()));
        settings.put("SOF_RELAY_CACHE_MAX_SHREDS", "256");
        settings.put("SOF_RELAY_CACHE_WINDOW_MS", "30");
        settings.put("SOF_INGEST_QUEUE_CAPACITY", "1024");
        // One sender counts as Turbine, and the others as private feeds.
        settings.put(
                "SOF_UDP_RELAY_SOURCE_PORTS",
                Integer.toString(traffic.sink().localAddress().getPort()));
        settings.put("SOF_UDP_RELAY_MAX_SENDS_PER_SEC", "10000000");
        settings.put("SOF_UDP_RELAY_MAX_SENDS_PER_PEER_PER_SEC", "10000000");
        settings.put("SOF_WARM_UP_MS", "0");
        Arrays.stream(PortRole.values())
                .filter(role -> role != PortRole.GOSSIP)
                .forEach(role -> settings.put(role.setting(), "0"));
        Node understudy = Node.understudy(Settings.of(settings));
        if (isRealOpen) {
            understudy.stream().standInFor(features.stream);
        } else if (hasReaders) {
            understudy.stream().add("stand-in", new Reader());
        }
        return understudy.start();
    }

    /** Stands for gRPC and for plugins that are not loaded yet. */
    private static final class Reader implements Plugin {
        @Override
        public void onBatch(Batch batch) {}
    }
}
