package dev.shredmesh.repair.client;

import dev.shredmesh.repair.block.HeldBlocks;
import dev.shredmesh.repair.codec.Query;
import dev.shredmesh.repair.codec.Request;
import dev.shredmesh.repair.codec.RequestKind;
import dev.shredmesh.repair.fixture.Chain;
import dev.shredmesh.repair.fixture.Store;
import dev.shredmesh.repair.server.RepairServer;
import dev.shredmesh.repair.server.ServerSettings;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.entry.BlockTree;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.leader.Stakes;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.DatagramSink;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.shred.SignedSet;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/** One observer, its lossy stream of 200 ms slots, and real repair servers that hold every block, all simulated. */
final class Cluster {
    static final long FIRST_SLOT = 1000;
    static final long MS = 1_000_000;
    static final long SLOT_NS = 200 * MS;
    static final long LOST = SimulatedNetwork.LOST;
    static final InetSocketAddress OBSERVER = SimulatedNetwork.address(0, 9000);

    final SimulatedNetwork network;
    final SplittableRandom random;
    final Metrics metrics = new Metrics();
    final RepairClient client;
    final Store observer;
    final Store validators;
    final WantedBlocks wanted;
    final HeldBlocks observersBlocks = new HeldBlocks();
    final List<RepairPeer> peers = new ArrayList<>();
    final List<Asked> asked = new ArrayList<>();
    /** What a client that knew everything would have asked for. */
    long needed;

    long nextSlot = FIRST_SLOT;
    LeaderSchedule leaders = slot -> Chain.LEADER.pubkey();
    private final Map<Long, Integer> lackingData = new TreeMap<>();
    private final HeldBlocks validatorsBlocks = new HeldBlocks();
    private long lastBlock = FIRST_SLOT - 1;

    record Asked(Query query, InetSocketAddress to, int nonce, long timeNs) {}

    /** The delay of each shred on its way to the observer, or {@link #LOST}. */
    interface Stream {
        Stream PERFECT = shred -> 0;

        long delayNs(ShredView shred);

        static Stream losing(Predicate<ShredView> isLost) {
            return shred -> isLost.test(shred) ? LOST : 0;
        }
    }

    Cluster(long seed) {
        this(seed, ClientSettings.DEFAULT, 8192, cluster -> NearSource.NONE);
    }

    Cluster(long seed, ClientSettings settings, int heldShreds, Function<Cluster, NearSource> near) {
        network = new SimulatedNetwork(seed);
        random = network.random();
        network.links((from, to, length) -> 10 * MS);
        validators = new Store(1_000_000, heldShreds, shred -> {});
        observer = new Store(10_000, 8192, this::onAdmitted);
        DatagramSink wire = network.sink(OBSERVER);
        DatagramSink recording = (to, buffer, offset, length) -> {
            RequestKind kind = RequestKind.ofTag(Request.tag(buffer, offset));
            if (kind != null) {
                asked.add(new Asked(Request.query(kind, buffer, offset), to, Request.nonce(buffer, offset), now()));
            }
            return wire.send(to, buffer, offset, length);
        };
        client = new RepairClient(
                settings,
                new Requester(TestKeys.cheapSigner(0), TestKeys.CHEAP_VERIFIER, network, recording, metrics, 0),
                slot -> leaders.leaderOf(slot),
                near.apply(this),
                (from, buffer, offset, length) ->
                        observer.offer(new ShredView().wrap(buffer, offset).toBytes(), Origin.REPAIR, now()),
                random.split(),
                metrics,
                0);
        wanted = new WantedBlocks(
                observersBlocks,
                observer.cache.newReader(),
                (from, buffer, offset, length) -> observer.offer(
                        new ShredView().wrap(buffer, offset).toBytes(),
                        new Arrival().set(Origin.REPAIR, now()).ofFinalBlock(true)),
                metrics);
        client.fetch(wanted);
        network.attach(
                OBSERVER, (from, buffer, offset, length) -> client.onDatagram(from, buffer, offset, length, now()));
        poll();
    }

    Cluster withServers(int count) {
        for (int i = 0; i < count; i++) {
            addServer(ServerSettings.DEFAULT, UnaryOperator.identity());
        }
        return this;
    }

    /** Its replies pass through {@code tamper}. */
    RepairPeer addServer(ServerSettings settings, UnaryOperator<DatagramSink> tamper) {
        int host = peers.size() + 1;
        Signer key = TestKeys.cheapSigner(host);
        InetSocketAddress address = SimulatedNetwork.address(host, 8000);
        RepairServer server = new RepairServer(
                settings,
                key,
                TestKeys.CHEAP_VERIFIER,
                new RepairServer.Sources(
                        validators.cache.newReader(), validatorsBlocks, Stakes.NONE, () -> false, network),
                tamper.apply(network.sink(address)),
                random.split(),
                new Metrics(),
                now());
        network.attach(address, (from, buffer, offset, length) -> {
            server.onDatagram(Endpoint.of(from), buffer, offset, length, now());
            server.serve(now());
        });
        peers.add(new RepairPeer(key.pubkey(), address, 1_000_000, 0, false));
        client.peers(peers);
        return peers.get(peers.size() - 1);
    }

    void play(int slots, int sets, Stream stream) {
        for (int i = 0; i < slots; i++) {
            play(Chain.block(nextSlot, lastBlock, sets), stream);
        }
    }

    /** Plays one slot, in which the sets are sent at even intervals. */
    void play(List<SignedSet> block, Stream stream) {
        lackingData.put(nextSlot, block.size() * ShredView.DATA_PER_SET);
        lastBlock = nextSlot++;
        for (SignedSet set : block) {
            validators.addData(List.of(set), now());
            int delivered = 0;
            for (byte[] shred : set.shreds()) {
                long delayNs = stream.delayNs(ShredView.of(shred));
                if (delayNs != LOST) {
                    delivered++;
                    network.after(delayNs, () -> observer.offer(shred, Origin.TURBINE, now()));
                }
            }
            needed += Math.max(0, ShredView.DATA_PER_SET - delivered);
            network.run(Duration.ofNanos(SLOT_NS / block.size()));
        }
    }

    /** Gives the servers this version of a slot, whole. */
    BlockRef hold(long slot, List<SignedSet> block) {
        BlockTree tree = Chain.tree(slot, block);
        validators.addData(block, now());
        validatorsBlocks.add(slot, tree);
        return new BlockRef(slot, tree.id());
    }

    void restartAt(long slot) {
        nextSlot = slot;
        lastBlock = slot - 1;
    }

    /** A slot whose leader makes no block. */
    void skip() {
        nextSlot++;
        network.run(Duration.ofNanos(SLOT_NS));
    }

    /** Lets the stream run on without loss. */
    void playOn(int slots) {
        play(slots, 1, Stream.PERFECT);
    }

    Set<Long> incompleteSlots() {
        return lackingData.keySet();
    }

    List<Query> queries() {
        return asked.stream().map(Asked::query).toList();
    }

    long now() {
        return network.nanoTime();
    }

    private void poll() {
        network.after(client.poll(now()), this::poll);
    }

    private void onAdmitted(AdmittedShred admitted) {
        client.listener().onShred(admitted);
        if (admitted.shred().isData()) {
            lackingData.computeIfPresent(admitted.shred().slot(), (slot, lacking) -> lacking == 1 ? null : lacking - 1);
        }
    }
}
