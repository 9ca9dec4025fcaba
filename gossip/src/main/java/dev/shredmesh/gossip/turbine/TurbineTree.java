package dev.shredmesh.gossip.turbine;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Sha256;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.ShredView;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.agrona.collections.Object2IntHashMap;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The trees of one view of the cluster. For each shred, all nodes but the leader are shuffled by stake, from a seed that
 * every node computes alike. The first is the root, the next 200 are its children, and each later node has a parent in the
 * layer above. One thread owns an instance, and finding children allocates nothing.
 */
public final class TurbineTree {
    static final int FANOUT = 200;

    private static final byte DATA_TAG = (byte) 0xA5;
    private static final byte CODE_TAG = 0x5A;
    private static final int SEED_TYPE = Long.BYTES;
    private static final int SEED_INDEX = SEED_TYPE + 1;
    private static final int SEED_LEADER = SEED_INDEX + Integer.BYTES;

    private final List<Member> members = new ArrayList<>();
    private final Object2IntHashMap<Pubkey> places = new Object2IntHashMap<>(StakeShuffle.NONE);
    private final StakeShuffle shuffle;
    private final int self;
    private final long secondEpochSlot;
    private final ChaCha random = new ChaCha();
    private final MessageDigest sha256 = Sha256.newDigest();
    private final UnsafeBuffer seedInput = new UnsafeBuffer(new byte[SEED_LEADER + Pubkey.LENGTH]);
    private final UnsafeBuffer seed = new UnsafeBuffer(new byte[Sha256.LENGTH]);

    private record Member(Pubkey key, long stake, @Nullable Endpoint tvu) {}

    /**
     * @param tvus of every live node that has one, ours too
     * @param isOnePerAddress as on public clusters, where of the nodes on one IP address only the first is sent shreds
     * @param secondEpochSlot the first slot of epoch 1
     */
    public TurbineTree(
            Pubkey self,
            Map<Pubkey, InetSocketAddress> tvus,
            Map<Pubkey, Long> stakes,
            boolean isOnePerAddress,
            long secondEpochSlot) {
        this.secondEpochSlot = secondEpochSlot;
        Set<InetAddress> served = new HashSet<>();
        for (Member member : byStake(tvus, stakes)) {
            InetSocketAddress tvu = tvus.get(member.key);
            Endpoint servedAt =
                    tvu != null && (served.add(tvu.getAddress()) || !isOnePerAddress) ? Endpoint.of(tvu) : null;
            // The staked keep their places even if they cannot be reached, so that all nodes draw alike.
            if (servedAt != null || member.stake != 0) {
                places.put(member.key, members.size());
                members.add(new Member(member.key, member.stake, servedAt));
            }
        }
        this.self = places.getValue(self);
        shuffle = new StakeShuffle(members.stream().mapToLong(Member::stake).toArray());
    }

    /**
     * Whether a node has no child in any tree, as one without stake on mainnet has none. It needs only counts.
     *
     * @param stakedAhead how many staked nodes are always drawn before it: all of them, or none if it has stake itself
     * @param nodes no fewer than the cluster has
     */
    public static boolean isAlwaysLeaf(int stakedAhead, int nodes) {
        // One of them leads, and is in no tree.
        return firstChildOf(Math.max(0, stakedAhead - 1)) >= nodes - 1;
    }

    /** Names the TVU socket of each of our children for this shred. */
    void childrenOf(ShredView shred, Pubkey leader, Consumer<Endpoint> children) {
        if (self == StakeShuffle.NONE) {
            return;
        }
        shuffle.startWithout(places.getValue(leader));
        // The change to eight rounds takes effect an epoch after it is activated, which on a new cluster is at genesis.
        random.seed(seedOf(shred, leader), shred.slot() < secondEpochSlot ? 20 : 8);
        int position = 0;
        for (int node = shuffle.next(random); node != self; node = shuffle.next(random)) {
            if (node == StakeShuffle.NONE || firstChildOf(++position) >= members.size()) {
                return;
            }
        }
        int stride = position == 0 ? 1 : FANOUT;
        long wanted = firstChildOf(position);
        for (int found = 0; found < FANOUT && wanted < members.size(); ) {
            int node = shuffle.next(random);
            if (node == StakeShuffle.NONE) {
                return;
            }
            if (++position == wanted) {
                Endpoint tvu = members.get(node).tvu;
                if (tvu != null && tvu.isIpv4()) {
                    children.accept(tvu);
                }
                found++;
                wanted += stride;
            }
        }
    }

    /** A group of 200 shares the 40,000 places below it, like a hand of cards being dealt. */
    private static long firstChildOf(int position) {
        int seat = position == 0 ? 0 : (position - 1) % FANOUT;
        return (long) (position - seat) * FANOUT + seat + 1;
    }

    private UnsafeBuffer seedOf(ShredView shred, Pubkey leader) {
        seedInput.putLong(0, shred.slot(), LITTLE_ENDIAN);
        seedInput.putByte(SEED_TYPE, shred.isData() ? DATA_TAG : CODE_TAG);
        seedInput.putInt(SEED_INDEX, shred.index(), LITTLE_ENDIAN);
        leader.write(seedInput, SEED_LEADER);
        sha256.update(seedInput.byteArray());
        Sha256.finish(sha256, seed.byteArray(), 0);
        return seed;
    }

    private static List<Member> byStake(Map<Pubkey, InetSocketAddress> tvus, Map<Pubkey, Long> stakes) {
        Map<Pubkey, Member> all = new HashMap<>();
        tvus.keySet().forEach(key -> all.put(key, new Member(key, 0, null)));
        stakes.forEach((key, stake) -> all.put(key, new Member(key, stake, null)));
        return all.values().stream()
                .sorted(Comparator.comparingLong(Member::stake)
                        .thenComparing(Member::key)
                        .reversed())
                .toList();
    }
}
