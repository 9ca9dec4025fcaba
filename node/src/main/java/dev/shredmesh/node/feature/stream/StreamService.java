package dev.shredmesh.node.feature.stream;

import dev.shredmesh.forkgraph.batch.Deshredder;
import dev.shredmesh.forkgraph.graph.ForkGraph;
import dev.shredmesh.forkgraph.graph.ForkSettings;
import dev.shredmesh.forkgraph.graph.Surroundings;
import dev.shredmesh.forkgraph.pipeline.DirectDelivery;
import dev.shredmesh.forkgraph.pipeline.Pipeline;
import dev.shredmesh.forkgraph.plugin.LookupTables;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.node.feature.leader.LeaderService;
import dev.shredmesh.node.feature.stream.plugin.PluginDirectory;
import dev.shredmesh.node.feature.stream.plugin.PluginState;
import dev.shredmesh.node.feature.stream.plugin.Plugins;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.hotpath.HotPath;
import dev.shredmesh.node.hotpath.Outlet;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.settings.UserException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.agrona.CloseHelper;
import org.agrona.concurrent.IdleStrategy;
import org.agrona.concurrent.SleepingMillisIdleStrategy;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Entries, forks and plugins. It takes from the relay only what somebody reads: with no plugin and no gRPC, that
 * is the outline that the fork graph needs, collected by the clock and with no wake-up.
 */
public final class StreamService implements Service {
    private static final int MAX_SLOTS = 65_536;
    private static final int STAND_IN_SLOTS = 8;
    private static final int OUTLINE_QUEUE_SHREDS = 6144;
    private static final int QUEUE_SHREDS = 24_576;
    private static final Duration LONGEST_WAIT = Duration.ofMillis(100);
    private static final long OUTLINE_PERIOD_MS = 40;
    private static final long CATCH_UP_NS = 5_000_000_000L;

    private final Logger log = LoggerFactory.getLogger(StreamService.class);
    private final List<Consumer<Plugins>> builtIn = new ArrayList<>();
    private final List<Consumer<Plugins>> embedded = new ArrayList<>();
    private final List<String> problems = new ArrayList<>();
    private final LeaderService leaders;
    private final ForkSettings forks;
    private final Optional<Path> pluginDir;
    private final int pluginQueueBytes;
    private final Duration patience;
    private int rememberedSlots = Deshredder.REMEMBERED_SLOTS;
    private Surroundings surroundings = Surroundings.NONE;
    private volatile @Nullable StreamAgent agent;
    private LookupTables lookupTables = LookupTables.NONE;
    private @Nullable PluginDirectory directory;
    private @Nullable Plugins plugins;

    public StreamService(Settings settings, LeaderService leaders) {
        this.leaders = leaders;
        ForkSettings usual = ForkSettings.DEFAULT;
        forks = new ForkSettings(
                settings.integer(
                        "SOF_FORK_WINDOW_SLOTS",
                        usual.windowSlots(),
                        16,
                        MAX_SLOTS,
                        "Slots that the fork graph holds."),
                settings.integer(
                        "SOF_TX_CONFIRMED_DEPTH_SLOTS",
                        usual.confirmedDepthSlots(),
                        0,
                        MAX_SLOTS,
                        "Where blocks have no footers: a descendant this many slots later confirms a block."),
                settings.integer(
                        "SOF_TX_FINALIZED_DEPTH_SLOTS",
                        usual.finalizedDepthSlots(),
                        0,
                        MAX_SLOTS,
                        "Where blocks have no footers: a descendant this many slots later finalizes a block."));
        patience = Duration.ofMillis(
                settings.longValue(
                        "SOF_BLOCK_PATIENCE_MS",
                        Pipeline.Limits.DEFAULT.patience().toMillis(),
                        500,
                        600_000,
                        "A block is reported as incomplete when the cluster has moved on and no new shred of it has come for this long."));
        pluginDir = settings.path("SOF_PLUGIN_DIR", "A directory of plugin jars, read at start.");
        pluginQueueBytes = (int)
                settings.bytes(
                        "SOF_PLUGIN_QUEUE_BYTES",
                        32 << 20,
                        1 << 20,
                        1 << 30,
                        "The off-heap queue of each plugin, and of gRPC, rounded down to a power of two. A batch may fill an eighth.");
        if (pluginDir.isPresent() && !Files.isDirectory(pluginDir.get())) {
            throw settings.invalid("SOF_PLUGIN_DIR", "expected a directory that exists");
        }
        if (forks.finalizedDepthSlots() >= forks.windowSlots()) {
            problems.add(
                    "SOF_FORK_WINDOW_SLOTS is not above SOF_TX_FINALIZED_DEPTH_SLOTS, so blocks without footers are never finalized.");
        }
    }

    /** Before the node starts. The name labels the plugin's thread and metrics. */
    public void add(String name, Plugin plugin) {
        embedded.add(all -> all.add(name, plugin));
    }

    /**
     * For a feature that is fed as a plugin is, before this opens. Its name goes before any plugin's. Unless it is in a
     * hurry, which the relay's thread asks for each shred, its early transactions may come a few shreds late, and cost
     * fewer wake-ups. After a take-over it gets the last seconds' events again.
     */
    public void addBuiltIn(String name, Plugin plugin, BooleanSupplier isInAHurry) {
        builtIn.add(all -> all.addBuiltIn(name, plugin, isInAHurry));
    }

    /** In a take-over: until the built-in features have had all that the old node has given so far. */
    public void awaitBuiltIns() {
        StreamAgent running = Objects.requireNonNull(agent);
        for (long startNs = System.nanoTime(); running.isCatchingUp(); LockSupport.parkNanos(1_000_000)) {
            if (System.nanoTime() - startNs > CATCH_UP_NS) {
                log.warn("The stream has not caught up with the old node, so gRPC clients may get transactions again");
                return;
            }
            running.wake();
        }
    }

    /** How long a block is waited for. */
    public Duration patience() {
        return patience;
    }

    /** A private pipeline with this node's settings and leaders, which calls the plugin on its caller's thread. */
    public Pipeline newReplay(Plugin plugin, long nowNs) {
        return DirectDelivery.to(plugin, forks, leaders.schedule(), nowNs);
    }

    /** Before this opens: what checks the fork graph's certificates, and fetches its blocks. */
    public void surround(Surroundings surroundings) {
        this.surroundings = surroundings;
    }

    /** From any thread: has the fork graph settle soon, for there is news in its surroundings. */
    public void wake() {
        StreamAgent running = agent;
        if (running != null) {
            running.wake();
        }
    }

    /** Before this starts: what plugins are given to resolve addresses with. */
    public void useLookupTables(LookupTables tables) {
        lookupTables = tables;
    }

    /**
     * For the warm-up, before this opens and after the real service has: takes the same paths as that one, with none of its
     * plugins, and forgets slots so soon that a short chain is new each time round.
     */
    public void standInFor(StreamService real) {
        rememberedSlots = STAND_IN_SLOTS;
        Objects.requireNonNull(real.plugins).standIn().ifPresent(plugin -> add("stand-in", plugin));
    }

    @Override
    public void open(Host host) {
        Plugins all = new Plugins(pluginQueueBytes, host.metrics());
        plugins = all;
        ForkReport report = new ForkReport(all, host.metrics());
        host.status().section("forks", report::section);
        builtIn.forEach(adding -> adding.accept(all));
        embedded.forEach(adding -> adding.accept(all));
        pluginDir.ifPresent(path -> load(path, all));
        if (!all.states().isEmpty()) {
            host.status().section("plugins", all::states);
        }
        problems.forEach(log::warn);
        host.status().warnings(() -> warnings(all));
        addAgent(host, all, report);
    }

    @Override
    public void start() {
        Objects.requireNonNull(plugins).start(lookupTables);
    }

    @Override
    public void close() {
        CloseHelper.closeAll(plugins, directory);
    }

    private void load(Path path, Plugins all) {
        try {
            directory = new PluginDirectory(path);
        } catch (IOException e) {
            throw UserException.of("SOF_PLUGIN_DIR=" + path, e);
        }
        problems.addAll(directory.problems());
        for (Plugin plugin : directory.plugins()) {
            log.info("Loaded plugin {}", plugin.getClass().getName());
            all.add(plugin.getClass().getSimpleName(), plugin);
        }
    }

    private void addAgent(Host host, Plugins all, ForkReport report) {
        HotPath hotPath = host.hotPath();
        Pipeline pipeline = new Pipeline(
                statuses -> new ForkGraph(forks, leaders.schedule(), surroundings, statuses, host.metrics()),
                report,
                all.needsEntries() ? all : null,
                new Pipeline.Limits(rememberedSlots, patience),
                host.metrics(),
                System.nanoTime());
        Outlet outlet;
        IdleStrategy idle;
        if (all.needsShreds()) {
            outlet = hotPath.newOutlet("stream", QUEUE_SHREDS, Outlet.WHOLE);
            idle = outlet.asIdleStrategy(LONGEST_WAIT);
        } else {
            outlet = all.needsEntries()
                    ? hotPath.newOutlet("stream", QUEUE_SHREDS, Deshredder::bytesRead)
                    : hotPath.newOutlet("stream", OUTLINE_QUEUE_SHREDS, Deshredder::bytesReadInOutline);
            idle = all.states().isEmpty() ? new SleepingMillisIdleStrategy(OUTLINE_PERIOD_MS) : newAlarm(hotPath, all);
        }
        StreamAgent added = new StreamAgent(
                outlet.withRecap(),
                pipeline,
                report,
                all,
                leaders.clusterChanges().newReader());
        agent = added;
        host.threads().add(added, idle);
        for (String thread : all.threadsInAHurry()) {
            host.threads().markUrgent(thread);
            host.threads().markUrgent(added.roleName());
        }
    }

    private IdleStrategy newAlarm(HotPath hotPath, Plugins all) {
        SetAlarm alarm = new SetAlarm(all::isInAHurry, leaders.clusterChanges().newReader());
        hotPath.addListener(alarm);
        return alarm.asIdleStrategy(LONGEST_WAIT);
    }

    private List<String> warnings(Plugins all) {
        List<String> warnings = new ArrayList<>(problems);
        for (PluginState plugin : all.states()) {
            if (!plugin.running()) {
                warnings.add("Plugin " + plugin.name() + " threw as it started, and gets no events: see the log.");
            }
        }
        return warnings;
    }
}
