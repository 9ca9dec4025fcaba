package dev.shredmesh.transfer.file.send;

import dev.shredmesh.transfer.file.disk.TargetDirectory;
import dev.shredmesh.transfer.file.engine.Conversation;
import dev.shredmesh.transfer.file.engine.Engine;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.transfer.file.engine.Slots;
import dev.shredmesh.transfer.file.hash.Hash;
import dev.shredmesh.transfer.link.StreamHandler;
import dev.shredmesh.wire.key.Pubkey;
import io.netty.buffer.ByteBuf;
import java.util.HashMap;
import java.util.Map;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Admits the sends of peers into the receive directory. The loop owns it. */
public final class Inbox {
    private final Slots slots = new Slots("incoming sends", 20, 5);
    private final Map<Long, ReceiveAttempt> byTicket = new HashMap<>();
    private final Map<Hash, ReceiveAttempt> latestByKey = new HashMap<>();
    private final Engine engine;
    private final TargetDirectory destination;
    private final RandomGenerator random;

    public Inbox(Engine engine, TargetDirectory destination, RandomGenerator random) {
        this.engine = engine;
        this.destination = destination;
        this.random = random;
    }

    /** The handler of a stream that opens with an offer, or joins one. */
    public StreamHandler newHandler() {
        return new Leg();
    }

    private ReceiveAttempt admit(Leg leg, Offer offer) {
        Pubkey peer = leg.stream().peer();
        Hash key = offer.key(peer);
        slots.take(peer);
        long ticket = random.nextLong();
        ReceiveAttempt receiver = new ReceiveAttempt(engine, destination, offer, ticket, leg);
        byTicket.values().forEach(other -> other.onNewer(receiver));
        byTicket.put(ticket, receiver);
        receiver.transfer().whenEnded(() -> {
            slots.release(peer);
            byTicket.remove(ticket);
            if (latestByKey.remove(key, receiver)) {
                receiver.removeIfOutdated(key);
            }
        });
        // A sender that was killed is back before its old streams have timed out.
        ReceiveAttempt older = latestByKey.put(key, receiver);
        if (older == null) {
            receiver.open(key);
        } else {
            older.transfer().stop(new Failure(Failure.Kind.CANCELLED, "replaced by a newer send of the same files"));
            older.transfer().whenEnded(() -> receiver.open(key));
        }
        return receiver;
    }

    private ReceiveAttempt join(Leg leg, ByteBuf body) {
        MessageKind.readVersion(body);
        ReceiveAttempt receiver = byTicket.get(body.readLong());
        if (receiver == null || !receiver.join(leg)) {
            throw new Failure(Failure.Kind.LOST, "the send that a stream asked to join has ended");
        }
        return receiver;
    }

    private final class Leg extends Conversation {
        private @Nullable ReceiveAttempt receiver;
        private boolean hasTrailer;

        Leg() {
            super(Inbox.this.engine);
        }

        @Override
        protected void receive(MessageKind type, ByteBuf body) {
            if (receiver == null) {
                receiver = type == MessageKind.OFFER ? admit(this, Offer.read(body)) : join(this, body);
            } else {
                Failure.require(!hasTrailer, "a message follows the trailer");
                hasTrailer = type == MessageKind.TRAILER;
                receiver.receive(type, body);
            }
        }

        @Override
        protected void onFailure(Failure failure) {
            if (receiver == null) {
                engine.counters().refusals.increment(failure.kind());
            } else {
                receiver.transfer().stop(failure);
            }
        }
    }
}
