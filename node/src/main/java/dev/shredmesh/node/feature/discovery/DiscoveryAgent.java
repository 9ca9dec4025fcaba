package dev.shredmesh.node.feature.discovery;

import dev.shredmesh.node.platform.rpc.HttpGet;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.thread.Doorbell;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.agrona.concurrent.Agent;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Fetches the list of destinations again and again. A poll that fails in any way keeps the last list. */
final class DiscoveryAgent implements Agent {
    private static final Duration TIMEOUT = Duration.ofSeconds(10);
    private static final long RETRY_NS = TimeUnit.SECONDS.toNanos(5);
    private static final long LONGEST_WAIT_NS = TimeUnit.MINUTES.toNanos(1);

    private final Logger log = LoggerFactory.getLogger(DiscoveryAgent.class);
    private final Consumer<List<HostPort>> onChange;
    private final Counter successes;
    private final Counter failures;
    private final Doorbell doorbell = new Doorbell();
    private final AtomicBoolean isAsked = new AtomicBoolean(true);
    private final CountDownLatch firstPoll = new CountDownLatch(1);
    private volatile Optional<DiscoverySettings> settings;
    private volatile List<String> warnings = List.of();
    private List<HostPort> last;
    private long dueNs;

    DiscoveryAgent(
            Optional<DiscoverySettings> settings,
            List<HostPort> inherited,
            Consumer<List<HostPort>> onChange,
            Metrics metrics) {
        this.settings = settings;
        this.last = inherited;
        this.onChange = onChange;
        String polls = "sof_forward_discovery_polls_total";
        String help = "Fetches of the list of destinations.";
        this.successes = metrics.counter(polls, help, "outcome", "ok");
        this.failures = metrics.counter(polls, help, "outcome", "failed");
    }

    /** From any thread. It polls at once. */
    void apply(Optional<DiscoverySettings> next) {
        settings = next;
        isAsked.set(true);
        doorbell.ring();
    }

    List<String> warnings() {
        return warnings;
    }

    boolean awaitFirstPoll(Duration limit) throws InterruptedException {
        return firstPoll.await(limit.toNanos(), TimeUnit.NANOSECONDS);
    }

    @Override
    public int doWork() throws InterruptedException {
        if (isAsked.getAndSet(false) || System.nanoTime() - dueNs >= 0) {
            Optional<DiscoverySettings> current = settings;
            long waitNs = LONGEST_WAIT_NS;
            if (current.isPresent()) {
                long intervalNs = current.get().interval().toNanos();
                waitNs = poll(current.get()) ? intervalNs : Math.min(intervalNs, RETRY_NS);
            } else {
                take(List.of());
            }
            dueNs = System.nanoTime() + waitNs;
            firstPoll.countDown();
        }
        return 0;
    }

    void await() {
        doorbell.await(isAsked::get, Math.min(LONGEST_WAIT_NS, dueNs - System.nanoTime()));
    }

    @Override
    public String roleName() {
        return "discovery";
    }

    private boolean poll(DiscoverySettings from) throws InterruptedException {
        try {
            take(AddressList.parse(HttpGet.body(from.url(), TIMEOUT), from.port()));
            successes.increment();
            return true;
        } catch (IOException e) {
            warnings = List.of(DiscoverySettings.URL + " fails, so its last list stays (" + last.size()
                    + " destinations): " + from.url() + ": " + e.getMessage() + ".");
            failures.increment();
            return false;
        }
    }

    private void take(List<HostPort> list) {
        warnings = List.of();
        if (list.size() != last.size() || !list.containsAll(last)) {
            last = list;
            onChange.accept(list);
            log.info("Discovery lists {} destinations", list.size());
        }
    }
}
