package dev.shredmesh.gossip.cluster;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.gossip.codec.ValueView;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.leader.Stakes;
import dev.shredmesh.wire.net.Addresses;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * The live members of the cluster and their values. Members are bounded in number, and cargo in bytes. Whatever is
 * replaced or pushed out leaves its hash in {@link #recent()}.
 */
final class Table {
    static final long UNSTAKED_LIFE_MS = 15_000;
    /** Validators keep staked nodes for days. We look only for nodes to talk to, so a minute of silence is enough. */
    static final long STAKED_LIFE_MS = 60_000;

    static final int MAX_UNSTAKED_ON_PUBLIC_IP = 32;

    private static final int EVICTION_SAMPLE = 16;

    private final Map<Pubkey, Member> byKey = new HashMap<>();
    private final List<Member> members = new ArrayList<>();
    private final Map<InetAddress, Integer> membersOnIp = new HashMap<>();
    private final Set<StoredValue> cargoByAge = new LinkedHashSet<>();
    private final ValueIndex index = new ValueIndex();
    private final RecentHashes recent;
    private final GossipSettings settings;
    private final Stakes stakes;
    private final RandomGenerator random;
    private final Moment now;
    private long cargoBytes;
    private @Nullable List<ClusterPeer> peers;

    Table(GossipSettings settings, Stakes stakes, RandomGenerator random, Moment now) {
        this.settings = settings;
        this.stakes = stakes;
        this.random = random;
        this.now = now;
        recent = new RecentHashes(now);
    }

    ValueIndex index() {
        return index;
    }

    RecentHashes recent() {
        return recent;
    }

    int size() {
        return members.size();
    }

    @Nullable
    Member member(Pubkey key) {
        return byKey.get(key);
    }

    long count(Predicate<Member> test) {
        return members.stream().filter(test).count();
    }

    /** Newcomers are at the end. */
    Member memberAt(int place) {
        return members.get(place);
    }

    /** The table must not be empty. */
    Member randomMember() {
        return members.get(random.nextInt(members.size()));
    }

    /** Immutable, and the same list until something in it changes. */
    List<ClusterPeer> peers() {
        if (peers == null) {
            peers = members.stream().map(member -> member.peer).toList();
        }
        return peers;
    }

    long lifeMs(Pubkey origin) {
        return stakes.lamportsOf(origin) > 0 ? STAKED_LIFE_MS : UNSTAKED_LIFE_MS;
    }

    /** Takes in a node that has ponged, in place of what was known of its key. Null if there is no room for it. */
    @Nullable
    Member admit(ClusterPeer peer, StoredValue contact) {
        Member earlier = byKey.get(peer.key());
        if (earlier != null) {
            remove(earlier);
        }
        InetAddress ip = peer.gossip().getAddress();
        long lamports = stakes.lamportsOf(peer.key());
        boolean isCrowded = membersOnIp.getOrDefault(ip, 0) >= MAX_UNSTAKED_ON_PUBLIC_IP && !Addresses.isPrivate(ip);
        if ((isCrowded && lamports == 0) || !makeRoom(lamports)) {
            return null;
        }
        Member member = new Member(peer, contact);
        member.place = members.size();
        members.add(member);
        byKey.put(peer.key(), member);
        membersOnIp.merge(ip, 1, Integer::sum);
        index.add(contact);
        renew(member);
        peers = null;
        return member;
    }

    /** The value must be newer than the one that it replaces, and a ContactInfo must keep its gossip address. */
    StoredValue upsert(Member member, ValueView value) {
        StoredValue stored = member.values.get(StoredValue.labelOf(value));
        if (stored == null) {
            stored = new StoredValue(value);
            member.values.put(stored.label, stored);
        } else {
            retire(stored);
            stored.set(value);
        }
        index.add(stored);
        switch (stored.kind) {
            case CONTACT_INFO -> renew(member);
            case LOWEST_SLOT -> describe(member, member.peer.withLowestSlot(value.slot()));
            default -> load(stored);
        }
        return stored;
    }

    void describe(Member member, ClusterPeer peer) {
        if (!peer.equals(member.peer)) {
            member.peer = peer;
            peers = null;
        }
    }

    void clear() {
        List.copyOf(members).forEach(this::remove);
    }

    void expire() {
        for (int i = members.size() - 1; i >= 0; i--) {
            if (now.hasReached(members.get(i).expiresNs)) {
                remove(members.get(i));
            }
        }
        recent.expire();
    }

    /** A life runs from the signing, or from the arrival if the origin's clock is ahead. */
    private void renew(Member member) {
        Pubkey key = member.peer.key();
        member.lamports = stakes.lamportsOf(key);
        member.expiresNs = now.nsAfter(lifeMs(key) - Math.max(0, now.ageMs(member.contact.wallclockMs)));
    }

    /** A full table gives up a member of no more stake than the newcomer, so early comers cannot lock it. */
    private boolean makeRoom(long lamports) {
        if (members.size() < settings.maxPeers()) {
            return true;
        }
        Member poorest = randomMember();
        for (int i = 1; i < EVICTION_SAMPLE; i++) {
            Member other = randomMember();
            poorest = other.lamports < poorest.lamports ? other : poorest;
        }
        if (poorest.lamports > lamports) {
            return false;
        }
        remove(poorest);
        return true;
    }

    private void load(StoredValue cargo) {
        cargoByAge.add(cargo);
        cargoBytes += cargo.bytes.length;
        while (cargoBytes > settings.cargoBytes()) {
            StoredValue oldest = cargoByAge.iterator().next();
            retire(oldest);
            requireNonNull(byKey.get(oldest.origin)).values.remove(oldest.label);
        }
    }

    private void retire(StoredValue value) {
        recent.add(value.hash);
        unlink(value);
    }

    private void unlink(StoredValue value) {
        index.remove(value);
        if (!value.kind.isRead()) {
            cargoByAge.remove(value);
            cargoBytes -= value.bytes.length;
        }
    }

    /** Its hashes are forgotten too: if it comes back, a pull must bring its values again. */
    private void remove(Member member) {
        Member last = members.remove(members.size() - 1);
        if (last != member) {
            last.place = member.place;
            members.set(last.place, last);
        }
        member.place = -1;
        byKey.remove(member.peer.key());
        membersOnIp.computeIfPresent(member.peer.gossip().getAddress(), (ip, count) -> count == 1 ? null : count - 1);
        member.values.values().forEach(this::unlink);
        member.values.clear();
        member.pushers.clear();
        peers = null;
    }
}
