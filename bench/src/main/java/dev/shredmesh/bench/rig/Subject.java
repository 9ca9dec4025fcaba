package dev.shredmesh.bench.rig;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.cli.Main;
import dev.shredmesh.node.platform.control.ControlClient;
import dev.shredmesh.wire.net.Endpoint;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.agrona.IoUtil;
import org.jspecify.annotations.Nullable;

/** A forwarder under test: a process of its own, whose CPU time and memory are read from {@code /proc}. */
public final class Subject implements AutoCloseable {
    private static final Duration PATIENCE = Duration.ofSeconds(60);

    private final Process process;
    private final ThreadTimes times;
    private final InetSocketAddress feed;
    private final @Nullable Path dataDir;

    @FunctionalInterface
    private interface Condition {
        boolean holds() throws IOException;
    }

    private Subject(
            List<String> command, Map<String, String> environment, InetSocketAddress feed, @Nullable Path dataDir)
            throws IOException {
        ProcessBuilder builder = new ProcessBuilder(command).inheritIO();
        builder.environment().keySet().removeIf(name -> name.startsWith("SOF_"));
        builder.environment().putAll(environment);
        this.process = builder.start();
        this.times = new ThreadTimes(process.pid());
        this.feed = feed;
        this.dataDir = dataDir;
    }

    /** {@code shredmesh run} with the launcher's flags, on loopback, with the load's leaders and otherwise the defaults. */
    public static Subject node(Load load, Map<String, String> settings, boolean isPinned) throws IOException {
        Path dataDir = Files.createTempDirectory("shredmesh-bench");
        Map<String, String> all = new HashMap<>(settings);
        all.putIfAbsent("SOF_LEADER_SCHEDULE", load.writeLeaders(dataDir).toString());
        return node(dataDir, all, isPinned);
    }

    /** As above, without leaders. {@code JAVA_OPTS} may be among the settings. Closing it deletes the data directory. */
    public static Subject node(Path dataDir, Map<String, String> settings, boolean isPinned) throws IOException {
        InetSocketAddress feed = Rig.loopback(Rig.freePort());
        Map<String, String> environment = new HashMap<>(Map.of(
                "SOF_DATA_DIR", dataDir.toString(),
                "SOF_BIND", Endpoint.of(feed).toString(),
                "SOF_BIND_IP", "127.0.0.1",
                "SOF_ALLOW_PRIVATE_ADDRESSES", "true",
                "SOF_OBSERVABILITY_BIND", "127.0.0.1:0",
                "SOF_LOG_LEVEL", "warn",
                "MALLOC_ARENA_MAX", "2"));
        environment.putAll(settings);
        environment.remove("JAVA_OPTS");
        List<String> command = new ArrayList<>(java(Main.class, settings.getOrDefault("JAVA_OPTS", "")));
        command.add("run");
        Subject node = new Subject(
                isPinned ? pinned(command) : onCores("0-" + Rig.SUBJECT_CORE, command), environment, feed, dataDir);
        return node.await(node::isWarm);
    }

    /** Runs a command on the subject's core, with {@code LISTEN_PORT DEST_PORT[,DEST_PORT...] SECONDS} added. */
    public static Subject forwarder(List<String> command, List<InetSocketAddress> destinations) throws IOException {
        return forwarder(command, Map.of(), destinations);
    }

    /** As above, with these variables. */
    public static Subject forwarder(
            List<String> command, Map<String, String> environment, List<InetSocketAddress> destinations)
            throws IOException {
        int port = Rig.freePort();
        List<String> line = new ArrayList<>(command);
        line.add(Integer.toString(port));
        line.add(destinations.stream().map(to -> Integer.toString(to.getPort())).collect(Collectors.joining(",")));
        line.add("3600");
        return new Subject(pinned(line), environment, Rig.loopback(port), null)
                .await(() -> Proc.socketOn(port).isPresent());
    }

    public static List<String> words(String line) {
        return Arrays.stream(line.split("\\s+", -1))
                .filter(word -> !word.isEmpty())
                .toList();
    }

    /** The command line of this JVM with the launcher's flags, and {@code SUBJECT_OPTS}. */
    public static List<String> java(Class<?> main) {
        return java(main, "");
    }

    private static List<String> java(Class<?> main, String ownFlags) {
        List<String> flags = words(System.getenv().getOrDefault("SUBJECT_OPTS", "") + " " + ownFlags);
        boolean isNew = Runtime.version().feature() >= 24;
        String collector = isNew && !flags.contains("-XX:+UseSerialGC") ? "z" : "serial";
        Path etc = Path.of(System.getProperty("shredmesh.home", "ops"), "etc");
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "@" + etc.resolve("modules.options"),
                "@" + etc.resolve("jvm.options"),
                "@" + etc.resolve("gc-" + collector + ".options")));
        if (isNew) {
            command.add("@" + etc.resolve("jvm-24.options"));
        }
        command.addAll(flags);
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
        return command;
    }

    /** On the subject's core. */
    public static List<String> pinned(List<String> command) {
        return onCores(Integer.toString(Rig.SUBJECT_CORE), command);
    }

    /** Where it takes shreds. */
    public InetSocketAddress feed() {
        return feed;
    }

    public long pid() {
        return process.pid();
    }

    public long cpuNs() {
        return cpuNsByThread().values().stream().mapToLong(Long::longValue).sum();
    }

    public Map<String, Long> cpuNsByThread() {
        return times.nsByName();
    }

    /** For a helper that stands for another host: from now on it gets little of a core that others want. */
    public void giveWay() throws IOException {
        List<String> command = new ArrayList<>(List.of("renice", "-n", "10", "-p"));
        command.addAll(List.of(requireNonNull(proc("task").toFile().list(), "the subject has died")));
        Proc.run(command);
    }

    /** Stops or continues the process, so that it does no work in another's time. */
    public void setFrozen(boolean isFrozen) throws IOException {
        Proc.run(List.of("sh", "-c", "kill -s " + (isFrozen ? "STOP " : "CONT ") + pid()));
    }

    public long residentBytes() {
        return memoryBytes("VmRSS:");
    }

    /** Without mapped files, such as the journal's. */
    public long anonymousBytes() {
        return memoryBytes("RssAnon:");
    }

    private long memoryBytes(String field) {
        try (Stream<String> lines = Files.lines(proc("status"))) {
            return 1024
                    * lines.filter(line -> line.startsWith(field))
                            .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
                            .sum();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public Path dataDir() {
        return requireNonNull(dataDir, "only a node has a data directory");
    }

    /** A node's control socket. */
    public ControlClient control() {
        return new ControlClient(dataDir());
    }

    public JsonNode status() {
        return control().call("status", Map.of());
    }

    /** The sum of a node's samples of this name that have each of these texts, such as {@code thread="relay"}. */
    public double metric(String name, String... labels) {
        URI uri = URI.create("http://" + status().at("/node/http/0").asText() + "/metrics");
        try (InputStream body = uri.toURL().openStream()) {
            return new String(body.readAllBytes(), UTF_8)
                    .lines()
                    .filter(line -> line.startsWith(name + " ") || line.startsWith(name + "{"))
                    .filter(line -> Arrays.stream(labels).allMatch(line::contains))
                    .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' ') + 1)))
                    .sum();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** SIGKILL. */
    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
        if (dataDir != null) {
            IoUtil.delete(dataDir.toFile(), true);
        }
    }

    private boolean isWarm() {
        return control().isNodeRunning() && !status().at("/node/warming_up").asBoolean();
    }

    private Subject await(Condition isUp) throws IOException {
        for (long startNs = System.nanoTime(); !isUp.holds(); LockSupport.parkNanos(100_000_000)) {
            if (!process.isAlive() || System.nanoTime() - startNs > PATIENCE.toNanos()) {
                close();
                throw new IOException("the subject did not start");
            }
        }
        return this;
    }

    private static List<String> onCores(String cores, List<String> command) {
        return Stream.concat(Stream.of("taskset", "-c", cores), command.stream())
                .toList();
    }

    private Path proc(String name) {
        return Path.of("/proc", Long.toString(process.pid()), name);
    }
}
