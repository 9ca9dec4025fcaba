package dev.shredmesh.node.cli.demo;

import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.Poller;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.wire.net.IpLiteral;
import dev.shredmesh.wire.shred.SignedSet;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.agrona.CloseHelper;
import org.agrona.IoUtil;

/**
 * Three nodes find each other by gossip. The leader feeds one, the mesh alone feeds the second, and the third repairs a
 * lossy link. One thread plays the leader and audits the three outputs.
 */
public final class Demo implements AutoCloseable {
    public static final int MAX_SECONDS = 3600;
    private static final int SLOTS_PER_SECOND = 5;
    private static final int SETS_PER_SLOT = 6;
    private static final long SET_INTERVAL_NS = TimeUnit.SECONDS.toNanos(1) / (SLOTS_PER_SECOND * SETS_PER_SLOT);
    /** Repair leaves the newest slots to the stream, so the chain's last ones have no outage. */
    private static final int CALM_SLOTS = 3;

    private static final Duration PATIENCE = Duration.ofSeconds(40);
    private static final long GLANCE_NS = TimeUnit.MILLISECONDS.toNanos(50);
    private static final long STRAGGLERS_NS = TimeUnit.MILLISECONDS.toNanos(300);

    private final SyntheticChain chain = SyntheticChain.of(1, SETS_PER_SLOT);
    private final SignedShreds ledger = new SignedShreds(chain.shape());
    private final Network network = Network.fastest();
    private final Deque<AutoCloseable> resources = new ArrayDeque<>();
    private final List<Observer> observers = new ArrayList<>();
    private final Poller poller = network.newPoller();
    private final int slots;
    private final PrintWriter out;

    public Demo(int seconds, PrintWriter out) {
        this.slots = seconds * SLOTS_PER_SECOND;
        this.out = out;
    }

    /** True only if each node put out every data shred once, and nothing that the leader did not sign. */
    public boolean run() throws IOException {
        Path directory = newDirectory();
        chain.writeSchedule(directory.resolve("leaders"), slots);
        UdpSocket leaderSocket = bind();
        say("Starting three nodes on loopback:");
        String turbinePort = Integer.toString(leaderSocket.localAddress().getPort());
        Observer edge = start(
                "edge",
                "fed by the leader, with loss, repeats and forgeries",
                directory,
                Map.of("SOF_UDP_RELAY_SOURCE_PORTS", turbinePort));
        Observer home = start(
                "home",
                "fed by the mesh alone",
                directory,
                Map.of("SOF_GOSSIP_ENTRYPOINT", edge.gossipAddress(), "SOF_BIND", "off"));
        Observer lossy = start(
                "lossy",
                "on a link that loses more than parity covers",
                directory,
                Map.of("SOF_GOSSIP_ENTRYPOINT", edge.gossipAddress(), "SOF_UDP_RELAY_ENABLED", "false"));
        say("Status page: " + edge.statusPage());
        if (!waitFor(() -> home.hasUpstream(edge) && lossy.hasUpstream(edge))) {
            say("The nodes did not find each other.");
            return conclude(false);
        }
        say("They found each other by gossip.");
        Leader leader = new Leader(leaderSocket.newSink(), bind().newSink(), edge.feed(), lossy.feed());
        lead(leader, new Scoreboard(edge, home, lossy, out));
        waitFor(() -> observers.stream().allMatch(observer -> observer.audit.isComplete()));
        auditUntil(System.nanoTime() + STRAGGLERS_NS);
        observers.forEach(observer -> say(String.format(Locale.ROOT, "  %-6s %s", observer.name, observer.audit)));
        say(String.format(
                Locale.ROOT,
                "  lossy pulled %,d shreds from the mesh, and sent %,d Solana repair requests.",
                lossy.metric("sof_mesh_pulled_shreds_total"),
                lossy.metric("sof_repair_requests_sent_total")));
        return conclude(observers.stream().allMatch(observer -> observer.audit.isRight()));
    }

    @Override
    public void close() {
        poller.close();
        CloseHelper.closeAll(resources);
    }

    private void lead(Leader leader, Scoreboard scoreboard) {
        scoreboard.printHeading();
        long transactions = 0;
        int orphans = 0;
        long dueNs = System.nanoTime();
        for (int slot = 1; slot <= slots && isAlive(); slot++) {
            SyntheticBlock block = chain.next();
            ledger.add(block);
            transactions += block.signatures().size();
            orphans += block.isOrphaned() ? 1 : 0;
            for (SignedSet set : block.sets()) {
                dueNs = pace(leader.bursts(set, slot <= slots - CALM_SLOTS), dueNs);
            }
            if (slot % SLOTS_PER_SECOND == 0) {
                scoreboard.printRow(slot / SLOTS_PER_SECOND);
            }
        }
        say(String.format(
                Locale.ROOT,
                "%nThe leaders signed %,d blocks (%,d lost to forks) with %,d transactions. What came out:",
                slots,
                orphans,
                transactions));
    }

    /** Spreads the bursts over a set's time, and returns when the next was due. After a stall it does not catch up at once. */
    private long pace(List<Runnable> bursts, long firstDueNs) {
        long stepNs = SET_INTERVAL_NS / bursts.size();
        long dueNs = firstDueNs;
        for (Runnable burst : bursts) {
            burst.run();
            dueNs = Math.max(dueNs + stepNs, System.nanoTime() + stepNs / 2);
            auditUntil(dueNs);
        }
        return dueNs;
    }

    private boolean conclude(boolean isRight) {
        if (isRight && isAlive()) {
            say("OK: each node forwarded every data shred exactly once, and no forgery.");
            return true;
        }
        for (Observer observer : observers) {
            observer.failure().ifPresent(cause -> say(observer.name + " died: " + cause));
            observer.status().path("warnings").forEach(warning -> say(observer.name + ": " + warning.asText()));
            if (observer.outputDrops() > 0) {
                say(observer.name + ": the demo's own socket dropped " + observer.outputDrops()
                        + " shreds; raise net.core.rmem_max.");
            }
        }
        say("FAILED");
        return false;
    }

    private Observer start(String name, String role, Path directory, Map<String, String> settings) throws IOException {
        UdpSocket output = bind();
        poller.add(output);
        Observer observer = new Observer(name, directory, settings, output, new Audit(ledger));
        resources.push(observer);
        observers.add(observer);
        say(String.format(Locale.ROOT, "  %-6s %s", name, role));
        return observer;
    }

    private boolean waitFor(BooleanSupplier condition) {
        long endNs = System.nanoTime() + PATIENCE.toNanos();
        while (!condition.getAsBoolean()) {
            if (!isAlive() || System.nanoTime() - endNs > 0) {
                return false;
            }
            auditUntil(System.nanoTime() + GLANCE_NS);
        }
        return true;
    }

    private void auditUntil(long endNs) {
        do {
            poller.poll(endNs - System.nanoTime());
            observers.forEach(Observer::auditOutput);
        } while (System.nanoTime() - endNs < 0);
    }

    private boolean isAlive() {
        return observers.stream().allMatch(observer -> observer.failure().isEmpty());
    }

    /** It goes on Ctrl-C too. */
    private Path newDirectory() throws IOException {
        Path directory = Files.createTempDirectory("shredmesh");
        Runnable delete = () -> IoUtil.delete(directory.toFile(), true);
        resources.push(delete::run);
        Runtime.getRuntime().addShutdownHook(new Thread(delete, "demo-cleanup"));
        return directory;
    }

    private UdpSocket bind() throws IOException {
        UdpSocket socket = network.bind(new InetSocketAddress(IpLiteral.parse("127.0.0.1"), 0));
        resources.push(socket);
        return socket;
    }

    private void say(String line) {
        out.println(line);
        out.flush();
    }
}
