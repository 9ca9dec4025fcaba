package dev.shredmesh.bench.relay;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.bench.rig.Load;
import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.node.platform.control.ControlClient;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.shred.ShredView;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.locks.LockSupport;
import org.agrona.IoUtil;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** What a destination sees while a node starts, warms up, is taken over, and is stopped and started, under one steady feed. */
@Command(
        name = "restart",
        description =
                "Times the first shred, an upgrade by the restart command, and a stop and start, through the launcher.")
public final class RestartRun implements Callable<Integer> {
    private static final long SETTLE_MS = 1000;
    private static final int STARTS = 5;

    @Option(names = "--rate", description = "Shreds a second (default: ${DEFAULT-VALUE}).")
    private int rate = 6600;

    @Option(names = "--warm-up-ms", description = "SOF_WARM_UP_MS (default: ${DEFAULT-VALUE}).")
    private int warmUpMs = 8000;

    @Option(names = "--rcvbuf", description = "SOF_UDP_RCVBUF; by default Linux's stock limit for a user without root.")
    private int receiveBufferBytes = 212_992;

    private final List<ProcessHandle> processes = new ArrayList<>();
    private final List<Phase> phases = new ArrayList<>();
    private AtomicLongArray sentNs = new AtomicLongArray(0);
    private AtomicLongArray outNs = new AtomicLongArray(0);
    private Map<String, String> settings = Map.of();
    private volatile int sent;
    private volatile long firstOutNs;
    private volatile boolean isOver;
    private int[] copies = {};

    private record Phase(String name, int from) {}

    @Override
    public Integer call() throws IOException, InterruptedException {
        Path dir = Files.createTempDirectory("shredmesh-bench");
        Load load = Load.of(rate, 2 * warmUpMs / 1e3 + 20 + 4 * STARTS);
        sentNs = new AtomicLongArray(load.size());
        outNs = new AtomicLongArray(load.size());
        copies = new int[load.size()];
        InetSocketAddress feed = Rig.loopback(Rig.freePort());
        try (DatagramSocket socket = new DatagramSocket(Rig.loopback(0))) {
            socket.setReceiveBufferSize(64 << 20);
            settings = Map.of(
                    "SOF_DATA_DIR", dir.toString(),
                    "SOF_LEADER_SCHEDULE", load.writeLeaders(dir).toString(),
                    "SOF_BIND", Addresses.format(feed),
                    "SOF_BIND_IP", "127.0.0.1",
                    "SOF_OBSERVABILITY_BIND", "127.0.0.1:0",
                    "SOF_FORWARD_TO", "127.0.0.1:" + socket.getLocalPort(),
                    "SOF_UDP_RCVBUF", Integer.toString(receiveBufferBytes),
                    "SOF_WARM_UP_MS", Integer.toString(warmUpMs));
            Thread receiver = Threads.daemons("sink").newThread(() -> receive(socket, load));
            receiver.start();
            Threads.daemons("feed").newThread(() -> send(socket, load, feed)).start();
            play(new ControlClient(dir));
            isOver = true;
            Thread.sleep(SETTLE_MS);
            report(load);
        } finally {
            isOver = true;
            processes.forEach(ProcessHandle::destroyForcibly);
            IoUtil.delete(dir.toFile(), true);
        }
        return 0;
    }

    /** In pairs with {@code --help}. Returns the last node, which still runs. */
    private Process timeStarts() throws IOException, InterruptedException {
        double[] ratios = new double[STARTS];
        for (int i = 0; ; i++) {
            long helpStartNs = System.nanoTime();
            launch("--help").waitFor();
            long startNs = System.nanoTime();
            Process node = startUntilFirstShred();
            double helpMs = (double) (startNs - helpStartNs) / 1e6;
            double firstMs = (double) (firstOutNs - startNs) / 1e6;
            ratios[i] = firstMs / helpMs;
            System.out.printf("--help %.0f ms; first shred %.0f ms, %.1f times that%n", helpMs, firstMs, ratios[i]);
            if (i == STARTS - 1) {
                Arrays.sort(ratios);
                System.out.printf("The median is %.1f times%n", ratios[STARTS / 2]);
                return node;
            }
            node.destroy();
            node.waitFor();
        }
    }

    private Process startUntilFirstShred() throws IOException, InterruptedException {
        Process node = launch("run");
        firstOutNs = 0;
        while (firstOutNs == 0) {
            if (!node.isAlive() || isOver) {
                throw new IOException("no shred came out");
            }
            Thread.sleep(1);
        }
        return node;
    }

    private void play(ControlClient control) throws IOException, InterruptedException {
        Process first = timeStarts();
        phases.add(new Phase("warming up", sent));
        JsonNode about;
        do {
            Thread.sleep(SETTLE_MS);
            about = control.call("status", Map.of()).path("node");
        } while (about.path("warming_up").asBoolean());
        phases.add(new Phase("warm", sent));
        Thread.sleep(SETTLE_MS);
        phases.add(new Phase("restart", sent));
        if (launch("restart").waitFor() != 0 || !first.waitFor(SETTLE_MS, TimeUnit.MILLISECONDS)) {
            throw new IOException("the take-over failed");
        }
        ProcessHandle second = ProcessHandle.of(
                        control.call("status", Map.of()).at("/node/pid").asLong())
                .orElseThrow();
        processes.add(second);
        Thread.sleep(SETTLE_MS);
        phases.add(new Phase("stop and start", sent));
        second.destroy();
        while (second.info().command().isPresent()) {
            Thread.sleep(1);
        }
        Thread.sleep(10); // For what the sink still holds.
        startUntilFirstShred();
        phases.add(new Phase("end", sent));
    }

    private void report(Load load) {
        System.out.printf("%-16s%10s%10s%10s%16s%n", "", "sent", "lost", "repeated", "worst delay ms");
        for (int i = 0; i + 1 < phases.size(); i++) {
            int from = phases.get(i).from;
            int to = phases.get(i + 1).from;
            int lost = 0;
            int repeated = 0;
            long worstNs = 0;
            for (int position = from; position < to; position++) {
                long delayNs = outNs.get(position) - sentNs.get(position);
                lost += copies[position] == 0 ? 1 : 0;
                repeated += Math.max(0, copies[position] - 1);
                worstNs = copies[position] == 0 ? worstNs : Math.max(worstNs, delayNs);
            }
            System.out.printf(
                    "%-16s%10d%10d%10d%16.1f%n", phases.get(i).name, to - from, lost, repeated, (double) worstNs / 1e6);
        }
        if (sent == load.size()) {
            System.out.println("The feed ran out before the end.");
        }
    }

    private Process launch(String... arguments) throws IOException {
        List<String> command = new ArrayList<>(List.of(System.getProperty("shredmesh.home", "ops") + "/bin/shredmesh"));
        command.addAll(List.of(arguments));
        ProcessBuilder builder = new ProcessBuilder(command)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .redirectError(ProcessBuilder.Redirect.INHERIT);
        builder.environment().keySet().removeIf(name -> name.startsWith("SOF_"));
        builder.environment().putAll(settings);
        Process process = builder.start();
        processes.add(process.toHandle());
        return process;
    }

    private void send(DatagramSocket socket, Load load, InetSocketAddress feed) {
        long startNs = System.nanoTime();
        try {
            for (int position = 0; position < load.size() && !isOver; position++) {
                if (startNs + position * 1_000_000_000L / rate > System.nanoTime()) {
                    LockSupport.parkNanos(1_000_000);
                }
                byte[] shred = load.shred(position).toBytes();
                sentNs.set(position, System.nanoTime());
                socket.send(new DatagramPacket(shred, shred.length, feed));
                sent = position + 1;
            }
            isOver = true;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void receive(DatagramSocket socket, Load load) {
        byte[] bytes = new byte[ShredView.CODE_LENGTH];
        ShredView shred = ShredView.of(bytes);
        try {
            while (true) {
                socket.receive(new DatagramPacket(bytes, bytes.length));
                long nowNs = System.nanoTime();
                int position = load.positionOf(shred);
                copies[position]++;
                outNs.compareAndSet(position, 0, nowNs);
                if (firstOutNs == 0) {
                    firstOutNs = nowNs;
                }
            }
        } catch (IOException closed) {
            // The run is over.
        }
    }
}
