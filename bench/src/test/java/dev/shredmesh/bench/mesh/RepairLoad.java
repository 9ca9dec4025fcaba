package dev.shredmesh.bench.mesh;

import dev.shredmesh.gossip.mesh.MeshSettings;
import dev.shredmesh.repair.client.RepairPeer;
import dev.shredmesh.ringcache.Admission;
import dev.shredmesh.ringcache.CacheSettings;
import dev.shredmesh.ringcache.ShredCache;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.shred.SignedSet;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.agrona.collections.MutableLong;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * What a number of observers ask of validators. Each has its own Turbine path, which loses 2 % of shreds, and for one set
 * in twenty loses 70 %: more than parity covers. Links take 5 to 45 ms one way, and lose 1 %.
 *
 * @param requests Solana repair requests that all observers sent
 * @param missing data shreds that some observer never got, counted for each
 */
record RepairLoad(long requests, long missing) {
    private static final int SETS_PER_SLOT = 4;
    private static final Duration SET_INTERVAL = Duration.ofMillis(100);
    private static final int VALIDATORS = 10;
    private static final int CACHE_SHREDS = 2048;
    private static final double OUTAGE_CHANCE = 0.05;
    private static final double OUTAGE_LOSS = 0.7;
    private static final double TURBINE_LOSS = 0.02;
    private static final double LINK_LOSS = 0.01;
    /** Repair leaves the newest slots alone, so the run's last ones lose nothing. */
    private static final int CALM_SLOTS = 3;

    /** {@code commonShare} of the outages happen near the leader, and cost every observer the same shreds. */
    static RepairLoad simulate(int nodes, boolean hasMesh, double commonShare, int slots, long seed) {
        SimulatedNetwork network = new SimulatedNetwork(seed);
        network.links((from, to, length) ->
                network.random().nextDouble() < LINK_LOSS ? SimulatedNetwork.LOST : delayNs(from, to));
        SyntheticChain chain =
                new SyntheticChain(ChainShape.of(seed, SETS_PER_SLOT).withoutForks());
        Metrics unread = new Metrics();
        ShredCache ledger = new ShredCache(CacheSettings.small(60_000, 16 * CACHE_SHREDS), unread);
        Admission validators = new Admission(
                ledger,
                chain,
                Pubkey.of(new byte[Pubkey.LENGTH]),
                Ed25519.fastest().newVerifier(),
                shred -> {},
                unread,
                0);
        List<RepairPeer> peers = IntStream.range(0, VALIDATORS)
                .mapToObj(number -> new SimulatedValidator(network, number, ledger).peer)
                .toList();
        MutableLong dataShreds = new MutableLong();
        List<SimulatedObserver> observers = IntStream.range(0, nodes)
                .mapToObj(host -> new SimulatedObserver(
                        network,
                        host,
                        MeshSettings.DEFAULTS,
                        chain,
                        CACHE_SHREDS,
                        admitted -> dataShreds.addAndGet(admitted.shred().isData() ? 1 : 0)))
                .toList();
        observers.forEach(observer -> observer.repair.peers(peers));
        if (hasMesh) {
            network.every(
                    MeshSettings.DEFAULTS.refresh(),
                    () -> observers.forEach(observer -> observers.forEach(observer::discover)));
        }
        network.run(Duration.ofSeconds(5));

        // Its own generator, so that the runs with and without the mesh lose the same shreds.
        SplittableRandom turbine = new SplittableRandom(seed);
        for (int slot = 0; slot < slots + CALM_SLOTS; slot++) {
            for (SignedSet set : chain.next().sets()) {
                Arrival now = new Arrival().set(Origin.TURBINE, network.nanoTime());
                set.data().forEach(shred -> validators.offer(new UnsafeBuffer(shred), 0, shred.length, now));
                broadcast(set, observers, slot < slots ? OUTAGE_CHANCE : 0, commonShare, turbine, network);
                network.run(SET_INTERVAL);
            }
        }
        network.run(Duration.ofSeconds(2));
        return new RepairLoad(
                observers.stream()
                        .mapToLong(observer -> observer.metrics.value("sof_repair_requests_sent_total"))
                        .sum(),
                (long) nodes * (slots + CALM_SLOTS) * SETS_PER_SLOT * ShredView.DATA_PER_SET - dataShreds.get());
    }

    private static void broadcast(
            SignedSet set,
            List<SimulatedObserver> observers,
            double outageChance,
            double commonShare,
            SplittableRandom turbine,
            SimulatedNetwork network) {
        List<byte[]> sent =
                survivors(set.shreds(), turbine.nextDouble() < outageChance * commonShare ? OUTAGE_LOSS : 0, turbine);
        for (SimulatedObserver observer : observers) {
            boolean isOutage = turbine.nextDouble() < outageChance * (1 - commonShare);
            for (byte[] shred : survivors(sent, isOutage ? OUTAGE_LOSS : TURBINE_LOSS, turbine)) {
                network.after(turbine.nextLong(TimeUnit.MILLISECONDS.toNanos(50)), () -> observer.onTurbine(shred));
            }
        }
    }

    private static List<byte[]> survivors(List<byte[]> shreds, double loss, SplittableRandom random) {
        return shreds.stream().filter(shred -> random.nextDouble() >= loss).toList();
    }

    /** The same both ways, and for every port. */
    static long delayNs(InetSocketAddress from, InetSocketAddress to) {
        long pair = (long) from.getAddress().hashCode() * to.getAddress().hashCode();
        return new SplittableRandom(pair).nextLong(5_000_000, 45_000_000);
    }
}
