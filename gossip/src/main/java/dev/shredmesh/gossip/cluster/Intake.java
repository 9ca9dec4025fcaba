package dev.shredmesh.gossip.cluster;

import dev.shredmesh.gossip.cluster.WaitingRoom.Applicant;
import dev.shredmesh.gossip.codec.ContactInfo;
import dev.shredmesh.gossip.codec.Flaw;
import dev.shredmesh.gossip.codec.MessageView;
import dev.shredmesh.gossip.codec.SocketKind;
import dev.shredmesh.gossip.codec.ValueKind;
import dev.shredmesh.gossip.codec.ValueView;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.rate.TokenBucket;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * Decides what enters the table. The cheap checks come first: most values that arrive are copies, or cargo beyond its
 * budget, and never reach a signature check.
 */
final class Intake {
    private final GossipSettings settings;
    private final OwnRecord own;
    private final Table table;
    private final Guards guards;
    private final PingGate gate;
    private final SignatureBudget signatures;
    private final Pusher pusher;
    private final Pruner pruner;
    private final Traffic traffic;
    private final Moment now;
    private final WaitingRoom waitingRoom;
    private final TokenBucket cargo;
    private boolean allowPrivate;

    record Guards(IdentityGuard identity, TvuGuard tvu) {}

    /** Where a datagram came from, and the member at that address if the key in the message is its own. */
    record Source(InetSocketAddress address, @Nullable Member member) {
        boolean isProven() {
            return member != null;
        }
    }

    Intake(
            GossipSettings settings,
            OwnRecord own,
            Table table,
            Guards guards,
            PingGate gate,
            SignatureBudget signatures,
            Pusher pusher,
            Pruner pruner,
            Traffic traffic,
            Moment now) {
        this.settings = settings;
        this.own = own;
        this.table = table;
        this.guards = guards;
        this.gate = gate;
        this.signatures = signatures;
        this.pusher = pusher;
        this.pruner = pruner;
        this.traffic = traffic;
        this.now = now;
        waitingRoom = new WaitingRoom(traffic);
        cargo = new TokenBucket(settings.cargoValuesPerSec(), settings.cargoValuesPerSec(), now.ns());
    }

    void assume(ClusterTraits traits) {
        allowPrivate = settings.allowPrivate() || traits.isPrivate();
    }

    void clear() {
        waitingRoom.expire(contact -> true);
    }

    void onValues(MessageView message, boolean isPush, Source source) {
        Member sender = source.member;
        for (int i = 0; i < message.valueCount(); i++) {
            ValueView value = message.value(i);
            ValueFate outcome = offer(value, isPush, source);
            traffic.count(outcome);
            switch (outcome) {
                case STORED, DUPLICATE -> {
                    if (isPush && sender != null) {
                        credit(sender, value);
                    }
                }
                case OVER_CARGO_BUDGET -> table.recent().add(value.hash());
                case OUTDATED, STALE, UNFORWARDABLE, OTHER_SHRED_VERSION, UNUSABLE_ADDRESS, UNKNOWN_ORIGIN -> {
                    // A LowestSlot may merely have come before its origin's record, and is then wanted again.
                    if (!isPush
                            && !(outcome == ValueFate.UNKNOWN_ORIGIN
                                    && value.kind().isRead())) {
                        table.recent().add(value.hash());
                    }
                }
                default -> {}
            }
        }
    }

    /** Takes a value that is signed, or claims to be, with our own key. */
    ValueFate onOwnKey(ValueView value, Source source) {
        if (!guards.identity.isSuspect(value)) {
            return ValueFate.OWN;
        }
        ValueFate failure = verify(value, source);
        if (failure != null) {
            return failure;
        }
        guards.identity.onSuspect(value);
        return ValueFate.OWN;
    }

    void onPong(Pubkey key, InetSocketAddress from) {
        Applicant applicant = waitingRoom.get(key);
        if (applicant == null || !applicant.peer().gossip().equals(from)) {
            return;
        }
        waitingRoom.remove(key);
        StoredValue contact = applicant.contact();
        if (applicant.isNeighbour()) {
            guards.tvu.onLiveNeighbour(MessageView.valueOf(contact.bytes));
        }
        Member known = table.member(key);
        if (known == null || known.contact.yieldsTo(contact.outsetUs, contact.wallclockMs, contact.hash)) {
            admit(applicant);
        }
    }

    void expire() {
        waitingRoom.expire(contact -> now.ageMs(contact.wallclockMs) >= table.lifeMs(contact.origin));
    }

    private ValueFate offer(ValueView value, boolean isPush, Source source) {
        if (value.origin().equals(own.key())) {
            return onOwnKey(value, source);
        }
        // A record with an extension still describes its node, though it goes no further.
        if (value.flaw() != Flaw.NONE && value.flaw() != Flaw.EXTENSION) {
            return ValueFate.UNFORWARDABLE;
        }
        Member member = table.member(value.origin());
        StoredValue held = member == null ? null : member.values.get(StoredValue.labelOf(value));
        if (held != null && held.isSameAs(value)) {
            return ValueFate.DUPLICATE;
        }
        if (held != null && !held.yieldsTo(value)) {
            return ValueFate.OUTDATED;
        }
        if (isStale(value, isPush)) {
            return ValueFate.STALE;
        }
        if (value.kind() == ValueKind.CONTACT_INFO) {
            return offerContact(value, member, source);
        }
        return member == null ? ValueFate.UNKNOWN_ORIGIN : offerOther(value, member, source);
    }

    /** A pulled value may be old: a ContactInfo within its life, and any other kind for as long as its origin lives. */
    private boolean isStale(ValueView value, boolean isPush) {
        long ageMs = now.ageMs(value.wallclockMs());
        if (isPush || ageMs < 0) {
            return !now.isFresh(value.wallclockMs());
        }
        return value.kind() == ValueKind.CONTACT_INFO && ageMs >= table.lifeMs(value.origin());
    }

    private ValueFate offerOther(ValueView value, Member member, Source source) {
        if (!value.kind().isRead()) {
            if (table.recent().wasJustAdded(value.hash())) {
                return ValueFate.DUPLICATE;
            }
            if (!cargo.tryTake(1, now.ns())) {
                return ValueFate.OVER_CARGO_BUDGET;
            }
        }
        ValueFate failure = verify(value, source);
        return failure != null ? failure : store(member, value);
    }

    private ValueFate offerContact(ValueView value, @Nullable Member member, Source source) {
        if (value.shredVersion() != own.shredVersion()) {
            return ValueFate.OTHER_SHRED_VERSION;
        }
        Applicant waiting = waitingRoom.get(value.origin());
        if (waiting != null && !waiting.contact().yieldsTo(value)) {
            if (waiting.isNeighbour() && source.isProven() && waiting.contact().isSameAs(value)) {
                guards.tvu.onLiveNeighbour(value);
            }
            gate.check(value.origin(), waiting.peer().gossip());
            return ValueFate.AWAITING_PONG;
        }
        ValueFate failure = verify(value, source);
        if (failure != null) {
            return failure;
        }
        // Nearly every record is a renewal that says nothing new, and need not be decoded.
        boolean isRenewal =
                member != null && !member.isNeighbour && value.isRefreshOf(member.contact.bytes, member.contact.length);
        if (member != null && isRenewal && gate.check(value.origin(), member.peer.gossip())) {
            return store(member, value);
        }
        return offerChangedContact(value, member, source);
    }

    private ValueFate offerChangedContact(ValueView value, @Nullable Member member, Source source) {
        ContactInfo info = value.contactInfo();
        InetSocketAddress gossip = info.socket(SocketKind.GOSSIP, allowPrivate);
        if (gossip == null) {
            return ValueFate.UNUSABLE_ADDRESS;
        }
        ClusterPeer peer = ClusterPeer.of(info, gossip, allowPrivate);
        boolean hasPonged = gate.check(value.origin(), gossip);
        boolean isNeighbour = guards.tvu.isNeighbour(info);
        if (isNeighbour && (hasPonged || source.isProven())) {
            guards.tvu.onLiveNeighbour(value);
        }
        if (!hasPonged) {
            waitingRoom.add(new Applicant(peer, new StoredValue(value), isNeighbour));
            return ValueFate.AWAITING_PONG;
        }
        if (member == null || !member.peer.gossip().equals(gossip) || member.contact.outsetUs != value.outsetUs()) {
            return admit(new Applicant(peer, new StoredValue(value), isNeighbour));
        }
        member.isNeighbour = isNeighbour;
        table.describe(member, peer.withLowestSlot(member.peer.lowestSlot()));
        return store(member, value);
    }

    private ValueFate admit(Applicant applicant) {
        Member member = table.admit(applicant.peer(), applicant.contact());
        if (member == null) {
            return ValueFate.TABLE_FULL;
        }
        member.isNeighbour = applicant.isNeighbour();
        pusher.enqueue(member.contact);
        return ValueFate.STORED;
    }

    private ValueFate store(Member member, ValueView value) {
        pusher.enqueue(table.upsert(member, value));
        return ValueFate.STORED;
    }

    /** Null if the signature holds. */
    private @Nullable ValueFate verify(ValueView value, Source source) {
        if (!signatures.tryTake(source.address, source.isProven())) {
            return ValueFate.OVER_SIGNATURE_BUDGET;
        }
        return value.verify(signatures.verifier()) ? null : ValueFate.BAD_SIGNATURE;
    }

    private void credit(Member sender, ValueView value) {
        Member origin = table.member(value.origin());
        StoredValue held = origin == null ? null : origin.values.get(StoredValue.labelOf(value));
        if (origin != null && held != null && held.isSameAs(value)) {
            pruner.onPushed(origin, held, sender);
        }
    }
}
