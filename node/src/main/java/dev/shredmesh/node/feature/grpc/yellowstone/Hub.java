package dev.shredmesh.node.feature.grpc.yellowstone;

import dev.shredmesh.forkgraph.plugin.LookupTables;
import dev.shredmesh.node.feature.grpc.filter.FilterIndex;
import dev.shredmesh.node.feature.grpc.update.Dialect;
import dev.shredmesh.node.feature.grpc.update.History;
import dev.shredmesh.node.feature.grpc.update.Ledger;
import dev.shredmesh.node.feature.grpc.update.ProtoWriter;
import dev.shredmesh.node.feature.grpc.update.Rendering;
import dev.shredmesh.node.feature.grpc.update.Topic;
import dev.shredmesh.node.feature.grpc.update.Update;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Consumer;
import org.agrona.ExpandableArrayBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.collections.ArrayUtil;
import org.agrona.concurrent.SystemEpochNanoClock;

/**
 * Gives each update to the clients that take it, and keeps it in the history. A client whose connection is full, or
 * that asked for a replay, reads the history instead until it reaches the head. The lock is held for one update or one
 * small copy, and every move between the live stream and the history happens under it: so there is no gap and no repeat.
 */
public final class Hub {
    private static final int CHUNK_BYTES = 64 << 10;

    private final History history;
    private final FilterIndex<Listing> index = new FilterIndex<>();
    private final Map<Client, List<Listing>> listings = new HashMap<>();
    private final List<Client> touched = new ArrayList<>();
    private final Consumer<Listing> onPassed = this::onPassed;
    private final Rendering live = new Rendering();
    private final Rendering replayed = new Rendering();
    private final ProtoWriter replayedNames = new ProtoWriter();
    private final MutableDirectBuffer chunk = new ExpandableArrayBuffer(2 * CHUNK_BYTES);
    private final AtomicLongArray newestSlots = new AtomicLongArray(new long[] {-1, -1, -1});
    private final Map<Dialect, Meters> meters = new EnumMap<>(Dialect.class);
    private final Counter unresolved;
    private final long startTimeNs = SystemEpochNanoClock.INSTANCE.nanoTime();
    private volatile Client[] clients = {};
    private volatile LookupTables tables = LookupTables.NONE;
    private volatile boolean hasTransactionFilters;
    /** Resolving costs RPC requests, so it waits for the first transaction filter. It then keeps the cache warm. */
    private volatile boolean isResolving;

    private volatile long restartTimeNs;
    private volatile long keys;

    /** A filter in the index. It is listed before it takes effect and after, so that a change needs no long lock. */
    private record Listing(Client client, Subscription subscription, Subscription.Named filter) {}

    Hub(int historyBytes, Metrics metrics) {
        history = new History(historyBytes);
        for (Dialect dialect : Dialect.values()) {
            meters.put(
                    dialect,
                    new Meters(
                            dialect,
                            () -> Arrays.stream(clients).filter(client -> client.dialect == dialect),
                            metrics));
        }
        unresolved = metrics.counter(
                "sof_grpc_unresolved_transactions_total",
                "Transactions that filters saw without the addresses of their lookup tables.");
        metrics.gauge("sof_grpc_filter_keys", "Keys in the filters of Yellowstone's clients.", () -> (double) keys);
    }

    public void useLookupTables(LookupTables tables) {
        this.tables = tables;
    }

    public boolean hasTransactionFilters() {
        return hasTransactionFilters;
    }

    public int subscriberCount() {
        return clients.length;
    }

    public long cutOffCount() {
        return meters.values().stream().mapToLong(Meters::cutOffCount).sum();
    }

    public synchronized void publish(Update update) {
        long position = history.append(update);
        Topic topic = update.topic();
        live.wrap(update, isResolving ? tables : LookupTables.NONE);
        if (topic.isTransaction()) {
            unresolved.add(isResolving && !live.transaction().isResolved() ? 1 : 0);
            index.match(live.transaction(), onPassed);
        } else {
            noteCommitment(update);
            for (Client client : clients) {
                byte[] names = client.subscription.names().get(topic);
                if (names != null) {
                    touch(client, names);
                }
            }
        }
        for (int i = 0; i < touched.size(); i++) {
            Client client = touched.get(i);
            if (client.isReady()) {
                client.send(live, client.passed);
            } else {
                client.source = new Client.Cursor(position, 0, 0);
            }
            client.passed.clear();
        }
        touched.clear();
    }

    public synchronized void onLostEvents() {
        history.markHole();
        for (Client client : clients) {
            if (client.close(
                    Status.DATA_LOSS.withDescription("the node is overloaded and has lost events: subscribe again"))) {
                meters(client.dialect).gaps.increment();
            }
        }
    }

    /** The cluster has begun again, and its slots with it. */
    public synchronized void onRestart() {
        history.restart();
        restartTimeNs = SystemEpochNanoClock.INSTANCE.nanoTime();
        for (int level = 0; level < newestSlots.length(); level++) {
            newestSlots.set(level, -1);
        }
    }

    public void onStop() {
        for (Client client : clients) {
            client.close(Status.UNAVAILABLE.withDescription("the node is stopping"));
        }
    }

    Meters meters(Dialect dialect) {
        return Objects.requireNonNull(meters.get(dialect));
    }

    LookupTables tables() {
        return tables;
    }

    /** The journal's records from before this are another chain's. */
    long restartTimeNs() {
        return restartTimeNs;
    }

    /** -1 before the first. */
    long newestSlot(int commitment) {
        return newestSlots.get(commitment);
    }

    synchronized OptionalLong firstSlot() {
        return history.firstSlot();
    }

    long keys() {
        return keys;
    }

    /** This and all that follows, but for the methods that serve a replay, run on the desk's thread. */
    void add(Client client) {
        clients = ArrayUtil.add(clients, client);
        listings.put(client, List.of());
    }

    void remove(Client client) {
        subscribe(client, Subscription.NOTHING, () -> {});
        listings.remove(client);
        clients = ArrayUtil.remove(clients, client);
    }

    /** {@code with} runs between the same two updates as the change of filters. */
    @SuppressWarnings("NonAtomicVolatileUpdate") // One writer.
    void subscribe(Client client, Subscription subscription, Runnable with) {
        List<Listing> fresh = subscription.transactions().stream()
                .map(filter -> new Listing(client, subscription, filter))
                .toList();
        fresh.forEach(listing -> index.add(listing, listing.filter.filter()));
        keys += subscription.weight() - client.subscription.weight();
        synchronized (this) {
            client.subscription = subscription;
            isResolving |= !fresh.isEmpty();
            with.run();
        }
        Objects.requireNonNull(listings.put(client, fresh)).forEach(index::remove);
        hasTransactionFilters = listings.values().stream().anyMatch(listed -> !listed.isEmpty());
    }

    /** False, with no change, if the history does not reach back to that slot. */
    synchronized boolean resumeAt(Client client, long slot) {
        boolean reaches = history.firstSlot().orElse(Long.MAX_VALUE) <= slot;
        if (reaches) {
            client.source = new Client.Cursor(history.startOf(slot), slot, history.head());
        }
        return reaches;
    }

    /** What arrived before this, no history has seen. */
    long startTimeNs() {
        return startTimeNs;
    }

    /** Whether a client that goes on in the history would get every update from that time on. */
    synchronized boolean holdsSince(long timeNs) {
        return timeNs >= Math.max(startTimeNs, history.wholeSinceNs(history.safeStart()));
    }

    /** The history overlaps the journal, and the ledger keeps repeats out. False if it lacks what the journal lacks. */
    synchronized boolean resumeAfterJournal(
            Client client, Client.Source journal, long slot, Ledger given, long lackingSinceNs) {
        boolean reaches = holdsSince(lackingSinceNs);
        if (reaches && client.source == journal) {
            client.ledger = given;
            client.source = new Client.Cursor(history.safeStart(), slot, history.head());
        }
        return reaches;
    }

    /** Sends a chunk of what the client is behind by. True if more can be sent at once. */
    boolean catchUp(Client client) {
        Client.Cursor cursor;
        int length;
        synchronized (this) {
            if (!(client.source instanceof Client.Cursor behind) || client.isClosed()) {
                return false;
            }
            cursor = behind;
            if (!history.holds(cursor.position)) {
                cutOff(client, "it fell further behind than " + YellowstoneSettings.HISTORY);
                return false;
            }
            if (cursor.position == history.head()) {
                client.source = null;
                return false;
            }
            length = client.isReady() ? history.read(cursor.position, chunk, CHUNK_BYTES) : 0;
        }
        Update update = new Update(chunk);
        for (int at = 0; at < length && client.isReady(); at += update.length()) {
            update.wrap(chunk, at);
            if (update.slot() >= cursor.fromSlot || cursor.position >= cursor.replayEnd) {
                client.offer(replayed.wrap(update, tables), replayedNames);
            }
            cursor.position += update.length();
        }
        return client.isReady();
    }

    void cutOff(Client client, String reason) {
        if (client.close(Status.RESOURCE_EXHAUSTED.withDescription("the client is too slow: " + reason))) {
            meters(client.dialect).slowClients.increment();
        }
    }

    @SuppressWarnings("ReferenceEquality") // Two equal requests are two subscriptions.
    private void onPassed(Listing listing) {
        if (listing.client.subscription == listing.subscription) {
            touch(listing.client, listing.filter.name());
        }
    }

    private void touch(Client client, byte[] names) {
        if (client.source == null && live.update().topic().isIn(client.dialect)) {
            if (client.passed.length() == 0) {
                touched.add(client);
            }
            client.passed.append(names);
        }
    }

    private void noteCommitment(Update update) {
        int level = Topic.STATUSES.indexOf(update.topic());
        if (level >= 0 && level < newestSlots.length()) {
            newestSlots.accumulateAndGet(level, update.slot(), Math::max);
        }
    }
}
