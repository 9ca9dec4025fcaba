package dev.shredmesh.bench.repair;

import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.repair.client.ClientSettings;
import dev.shredmesh.repair.client.NearSource;
import dev.shredmesh.repair.client.RepairClient;
import dev.shredmesh.repair.client.RepairPeer;
import dev.shredmesh.repair.client.Requester;
import dev.shredmesh.repair.codec.Query;
import dev.shredmesh.repair.codec.Reply;
import dev.shredmesh.repair.codec.Request;
import dev.shredmesh.repair.codec.RequestKind;
import dev.shredmesh.ringcache.Admission;
import dev.shredmesh.ringcache.CacheSettings;
import dev.shredmesh.ringcache.ShredCache;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.shred.SignedSet;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * The real client and admission in simulated time, behind a lossy stream of 200 ms slots. Twelve peers hold every block,
 * are 10 to 120 ms away, and lose 3 % of requests. No signature is made or checked.
 */
final class PaceTrial {
    static final long MS = 1_000_000;
    static final long SLOT_NS = 200 * MS;
    static final long LOST = -1;

    private static final int PEERS = 12;
    private static final long RUN_OUT_NS = TimeUnit.SECONDS.toNanos(600);

    private final PriorityQueue<Event> events = new PriorityQueue<>(Comparator.comparingLong(Event::dueNs));
    private final SplittableRandom random = new SplittableRandom(1);
    private final Metrics metrics = new Metrics();
    private final Arrival arrival = new Arrival();
    private final List<List<SignedSet>> blocks;
    private final long firstSlot;
    private final Admission admission;
    private final RepairClient client;
    private final int[] lackingData;
    private final long[] completedNs;
    private final BitSet damaged = new BitSet();
    private long needed;
    private long nowNs;

    private record Event(long dueNs, Runnable action) {}

    /** The delay of each shred, or {@link #LOST}, by the number of its slot and its position in it. */
    interface Feed {
        long delayNs(int slot, int position);
    }

    /** @param delaysMs for each slot that needed repair, from its end until it was whole */
    record Result(long requests, long needed, int incomplete, Histogram delaysMs, long lastWholeNs) {}

    private record Unsigned(Pubkey pubkey) implements Signer {
        @Override
        public byte[] sign(byte[] message, int offset, int length) {
            return new byte[SIGNATURE_LENGTH];
        }
    }

    PaceTrial(List<List<SignedSet>> blocks, LeaderSchedule leaders, ClientSettings settings) {
        this.blocks = blocks;
        this.firstSlot = ShredView.of(blocks.get(0).get(0).data().get(0)).slot();
        this.lackingData = blocks.stream()
                .mapToInt(sets -> sets.size() * ShredView.DATA_PER_SET)
                .toArray();
        this.completedNs = new long[blocks.size()];
        Verifier trusting = (key, message, offset, length, signature, at) -> true;
        Pubkey self = key();
        this.admission = new Admission(
                new ShredCache(CacheSettings.small(10_000, 32_768), metrics),
                leaders,
                self,
                trusting,
                this::onAdmitted,
                metrics,
                0);
        this.client = new RepairClient(
                settings,
                new Requester(new Unsigned(self), trusting, () -> 0, this::answer, metrics, 0),
                leaders,
                NearSource.NONE,
                (from, buffer, offset, length) ->
                        admission.offer(buffer, offset, length, arrival.set(Origin.REPAIR, nowNs)),
                random,
                metrics,
                0);
        client.peers(IntStream.rangeClosed(1, PEERS)
                .mapToObj(port -> new RepairPeer(key(), Rig.loopback(port), 1, 0, false))
                .toList());
    }

    Result run(Feed feed) {
        for (int slot = 0; slot < blocks.size(); slot++) {
            schedule(slot, feed);
        }
        poll();
        while (nowNs < blocks.size() * SLOT_NS + RUN_OUT_NS) {
            Event event = events.remove();
            nowNs = event.dueNs;
            event.action.run();
        }
        Histogram delaysMs = new Histogram(3);
        damaged.stream()
                .filter(slot -> lackingData[slot] == 0)
                .forEach(slot -> delaysMs.recordValue(Math.max(0, completedNs[slot] - (slot + 1) * SLOT_NS) / MS));
        return new Result(
                metrics.value("sof_repair_requests_sent_total"),
                needed,
                (int) Arrays.stream(lackingData).filter(lacking -> lacking > 0).count(),
                delaysMs,
                damaged.stream().mapToLong(slot -> completedNs[slot]).max().orElse(0));
    }

    private void schedule(int slot, Feed feed) {
        List<SignedSet> sets = blocks.get(slot);
        for (int set = 0, position = 0; set < sets.size(); set++) {
            int lacking = ShredView.DATA_PER_SET;
            for (byte[] shred : sets.get(set).shreds()) {
                long delayNs = feed.delayNs(slot, position++);
                if (delayNs != LOST) {
                    lacking--;
                    events.add(new Event(
                            slot * SLOT_NS + (set + 1) * SLOT_NS / sets.size() + delayNs,
                            () -> admission.offer(
                                    new UnsafeBuffer(shred), 0, shred.length, arrival.set(Origin.TURBINE, nowNs))));
                }
            }
            if (lacking > 0) {
                needed += lacking;
                damaged.set(slot);
            }
        }
    }

    private void poll() {
        events.add(new Event(nowNs + client.poll(nowNs), this::poll));
    }

    private boolean answer(InetSocketAddress peer, DirectBuffer request, int offset, int length) {
        RequestKind kind = Objects.requireNonNull(RequestKind.ofTag(Request.tag(request, offset)));
        Query query = Request.query(kind, request, offset);
        int replies = random.nextInt(100) < 3 ? 0 : kind.maxReplies();
        for (int slot = (int) (query.slot() - firstSlot); slot >= 0 && replies-- > 0; slot--) {
            List<SignedSet> sets = blocks.get(slot);
            int index = kind == RequestKind.WINDOW_INDEX ? query.index() : sets.size() * ShredView.DATA_PER_SET - 1;
            byte[] shred = sets.get(index / ShredView.DATA_PER_SET).data().get(index % ShredView.DATA_PER_SET);
            UnsafeBuffer reply = new UnsafeBuffer(Arrays.copyOf(shred, Reply.LENGTH));
            Reply.putNonce(reply, 0, Request.nonce(request, offset));
            events.add(new Event(
                    nowNs + peer.getPort() * 10L * MS + random.nextLong(MS),
                    () -> client.onDatagram(peer, reply, 0, Reply.LENGTH, nowNs)));
        }
        return true;
    }

    private void onAdmitted(AdmittedShred admitted) {
        client.listener().onShred(admitted);
        int slot = (int) (admitted.shred().slot() - firstSlot);
        if (admitted.shred().isData() && --lackingData[slot] == 0) {
            completedNs[slot] = nowNs;
        }
    }

    private Pubkey key() {
        byte[] bytes = new byte[Pubkey.LENGTH];
        random.nextBytes(bytes);
        return Pubkey.of(bytes);
    }
}
