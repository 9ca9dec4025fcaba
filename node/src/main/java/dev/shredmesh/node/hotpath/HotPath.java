package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.net.LibC;
import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.node.platform.net.Waiting;
import dev.shredmesh.node.platform.settings.Reloads;
import dev.shredmesh.node.platform.thread.HotCores;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.ringcache.Admission;
import dev.shredmesh.ringcache.AdmissionListener;
import dev.shredmesh.ringcache.ShredCache;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.Origin;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.ToIntFunction;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.Agent;

/** Puts the hot path together, and lets the other services hook into it. Hooks are added before the threads start. */
public final class HotPath implements AutoCloseable {
    private final RelaySettings settings;
    private final Metrics metrics;
    private final Pulse pulse = new Pulse();
    private final Receiver receiver;
    private final Latency latency;
    private final Sources sources;
    private final Feeds feeds;
    private final Destinations destinations;
    private final Relay relay;
    private final RelayAgent.Inlet inlet;
    private final RelayAgent agent;
    private final RelayStatus status;
    private final Baton baton;

    public HotPath(
            RelaySettings settings,
            Network network,
            ShredCache cache,
            LeaderSchedule leaders,
            Pubkey self,
            Metrics metrics) {
        this.settings = settings;
        this.metrics = metrics;
        ThreadSettings threads = settings.threads;
        boolean isShared = threads.threading() == ThreadSettings.Threading.SHARED;
        sources = new Sources(settings.cache.maxShreds(), metrics);
        latency = new Latency(metrics);
        Forwarder forwarder = new Forwarder(latency);
        receiver = new Receiver(threads, forwarder::fansOut, network, metrics);
        destinations = new Destinations(forwarder, network, NameResolver.system(), metrics);
        relay = new Relay(
                listener -> new Admission(
                        cache, leaders, self, Ed25519.fastest().newVerifier(), listener, metrics, System.nanoTime()),
                forwarder,
                isShared ? receiver::isOnLast : () -> false,
                sources,
                pulse,
                metrics);
        feeds = new Feeds(settings.feeds, network, sources, relay::onRefused, metrics);
        settings.shredVersion.ifPresent(relay.admission::shredVersion);
        inlet = isShared
                ? new SharedInlet(receiver, this::onDatagram, relay::flush)
                : new DedicatedInlet(receiver, this::onDatagram, threads, metrics);
        agent = new RelayAgent(
                relay,
                inlet,
                isShared && threads.receiverCore().isPresent()
                        ? pin(ThreadSettings.RECEIVER_CORE, threads.receiverCore())
                        : pin(ThreadSettings.RELAY_CORE, threads.relayCore()));
        baton = new Baton(cache, relay, receiver, inlet);
        agent.addGuest(baton.newGuest());
        status = new RelayStatus(
                settings,
                new RelayStatus.Parts(network, receiver, relay.admission, feeds, destinations, sources, pulse, latency),
                metrics);
    }

    /** Binds the operator's feeds and destinations, and gives the hot agents their threads. */
    public void open(Threads threads) {
        feeds.open(receiver, destinations::isOwnPort, threads);
        destinations.open(settings.forward);
        threads.everySecond(destinations::refresh);
        Idle idle = settings.threads.idle();
        threads.add(agent, idle.or(agent));
        if (inlet instanceof DedicatedInlet dedicated) {
            threads.add(
                    dedicated.newReceivingAgent(pin(ThreadSettings.RECEIVER_CORE, settings.threads.receiverCore())),
                    idle.or(Waiting.by(() -> receiver.await(RelayAgent.LONGEST_SLEEP_NS))));
        }
        threads.everySecond(() -> latency.advance(System.nanoTime()));
    }

    /** Lets a reload change the destinations and the feeds' allow-list. */
    public void follow(Reloads reloads) {
        reloads.on(ForwardSettings.RELOADABLE, next -> destinations.prepare(ForwardSettings.of(next)));
        reloads.on(FeedSettings.RELOADABLE, next -> feeds.prepare(FeedSettings.of(next)));
    }

    /** For a node that has its process to itself: keeps all other threads out of the hot threads' time. */
    public void takeRightOfWay(Threads threads, BooleanSupplier isWarm) {
        ThreadSettings hot = settings.threads;
        if (hot.hasRightOfWay()) {
            HotCores.guard(threads, Baton.HOT_THREADS, hot.pinnedCores(), hot.idle() == Idle.SLEEP, isWarm);
        }
    }

    /** The hot path becomes the socket's only reader. What comes from it is always verified. */
    public void addIngress(UdpSocket socket, Origin origin, IngressFilter filter) {
        receiver.add(socket, origin, filter);
    }

    /** For shreds that another thread reads. The name labels the queue's metrics. */
    public Injector newInjector(String name, int capacity) {
        ShredQueue queue = new ShredQueue(name, capacity, metrics);
        Counter packets = Receiver.packetCounter(metrics);
        agent.addInjected(queue.newReader((kind, buffer, offset, length, arrival) -> {
            packets.increment();
            relay.admission.offer(buffer, offset, length, arrival);
        }));
        return new Injector(queue, this::wakeUp);
    }

    /**
     * The listener runs on the relay thread, and must neither block nor allocate. Its {@code flush} follows each run of
     * new shreds, after the operator's destinations are served; until then their bytes stay put, off the heap.
     */
    public void addListener(AdmissionListener listener) {
        relay.addListener(listener);
    }

    /** An agent that shares the relay thread. It runs after each batch, on {@link #wakeUp}, and every 100 ms at least. */
    public void addAgent(Agent guest) {
        agent.addGuest(guest);
    }

    /**
     * A queue of admitted shreds for another thread.
     *
     * @param capacity in whole shreds; the memory is taken now
     * @param bytesToCopy on the relay thread: how much of each shred the consumer will read; 0 skips the shred
     */
    public Outlet newOutlet(String name, int capacity, ToIntFunction<AdmittedShred> bytesToCopy) {
        ShredQueue queue = new ShredQueue(name, capacity, metrics);
        Outlet outlet = new Outlet(queue, bytesToCopy);
        Outlet.Writer writer = outlet.newWriter();
        relay.addListener(writer);
        baton.addOutlet(writer, queue);
        return outlet;
    }

    /** From any thread. */
    public void wakeUp() {
        if (settings.threads.idle() == Idle.SLEEP) {
            inlet.wakeUp();
        }
    }

    /** For a listener: where the cache put the shred that it is being told of, a number below {@code cache().maxShreds()}. */
    public int lastCell() {
        return relay.admission.lastCell();
    }

    /** From any thread, once the cluster has told us. */
    public void shredVersion(int version) {
        relay.admission.shredVersion(version);
    }

    /** On the relay thread, once the cluster has started again: empties the cache, and forgets every set and slot. */
    public void forgetCluster() {
        relay.admission.forgetCluster();
    }

    /** From any thread: the slot of the last live shred, or -1. */
    public long latestSlot() {
        return pulse.lastSlot();
    }

    /** From any thread: whether, in the last half second, shreds were more than 5 ms late for 50 ms on end. */
    public boolean isBackedUp(long nowNs) {
        return latency.isBackedUp(nowNs);
    }

    public RelaySettings settings() {
        return settings;
    }

    public Sources sources() {
        return sources;
    }

    public Feeds feeds() {
        return feeds;
    }

    public Destinations destinations() {
        return destinations;
    }

    public Baton baton() {
        return baton;
    }

    public RelayStatus status() {
        return status;
    }

    /** Where {@code SOF_BIND} and the multicast groups are bound, in order. */
    public List<InetSocketAddress> feedAddresses() {
        return feeds.addresses();
    }

    /** After the threads have stopped. */
    @Override
    public void close() {
        feeds.close();
        destinations.close();
    }

    private void onDatagram(int ingress, DirectBuffer buffer, int offset, int length, Arrival arrival) {
        relay.onDatagram(receiver.ingress(ingress).filter(), buffer, offset, length, arrival);
    }

    private static Runnable pin(String setting, Optional<Integer> core) {
        return () -> {
            LibC.preferPromptWakeUp();
            try {
                if (core.isPresent()) {
                    LibC.pinCurrentThread(core.get());
                }
            } catch (IOException e) {
                throw UserException.of(setting + "=" + core.get() + ": expected a core that this process may use", e);
            }
        };
    }
}
