package dev.shredmesh.transfer.file.send;

import dev.shredmesh.transfer.file.chunk.Chunk;
import dev.shredmesh.transfer.file.chunk.Unpacker;
import dev.shredmesh.transfer.file.disk.Checkpoint;
import dev.shredmesh.transfer.file.disk.Checkpointer;
import dev.shredmesh.transfer.file.disk.Staging;
import dev.shredmesh.transfer.file.disk.TargetDirectory;
import dev.shredmesh.transfer.file.engine.Conversation;
import dev.shredmesh.transfer.file.engine.Engine;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Fields;
import dev.shredmesh.transfer.file.engine.Lane;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.transfer.file.engine.Placement;
import dev.shredmesh.transfer.file.engine.Throttle;
import dev.shredmesh.transfer.file.engine.Transfer;
import dev.shredmesh.transfer.file.engine.TransferStatus;
import dev.shredmesh.transfer.file.hash.Hash;
import dev.shredmesh.transfer.link.Stream;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The receiving end of one attempt. It passes the streams' messages to its {@link Reception}, and returns credit. */
final class ReceiveAttempt {
    private final List<Conversation> legs = new ArrayList<>();
    private final Engine engine;
    private final TargetDirectory destination;
    private final Offer offer;
    private final Hash origin;
    private final long ticket;
    private final String peer;
    private final Transfer transfer;
    private final Lane hashing;
    private final Lane lane;
    private final Throttle throttle;
    private @Nullable Reception reception;
    private @Nullable Checkpointer checkpointer;
    private Reception.Tally tally = new Reception.Tally(0, 0, 0, 0, 0);
    private long queued;
    private long workedOff;
    private int trailers;
    private boolean isOutdated;
    private boolean isEnded;

    /** Only the lane touches it: a stop may come while the reception is still being opened. */
    private @Nullable Reception toClose;

    ReceiveAttempt(Engine engine, TargetDirectory destination, Offer offer, long ticket, Conversation first) {
        this.engine = engine;
        this.destination = destination;
        this.offer = offer;
        this.origin = offer.origin(first.stream().peer());
        this.ticket = ticket;
        this.peer = engine.nameOf(first.stream().peer());
        this.throttle = engine.throttle(engine.download());
        this.hashing = engine.lane(destination.directory(), this::stop);
        this.lane = engine.lane(destination.directory(), this::stop);
        this.transfer = engine.transfers()
                .add(
                        engine.transfers().newId(),
                        TransferStatus.Kind.RECEIVE,
                        offer.table().name(),
                        this::stop);
        legs.add(first);
        transfer.expect(offer.table().totalBytes());
        transfer.onPath(peer, first.stream().path());
    }

    Transfer transfer() {
        return transfer;
    }

    void open(Hash key) {
        if (!isEnded) {
            lane.submit(() -> openReception(key), this::accept);
        }
    }

    /** The sender has offered other files. If they have this one's name, it will not come back for these. */
    void onNewer(ReceiveAttempt newer) {
        isOutdated |= origin.equals(newer.origin);
    }

    /** Once it has ended, and no other attempt has taken over its key. */
    void removeIfOutdated(Hash key) {
        if (isOutdated) {
            lane.finish(() -> Staging.remove(destination, origin, key), () -> {});
        }
    }

    boolean join(Conversation leg) {
        boolean belongs = !isEnded
                && legs.size() < offer.streams()
                && leg.stream().peer().equals(legs.get(0).stream().peer());
        if (belongs) {
            legs.add(leg);
        }
        return belongs;
    }

    void receive(MessageKind type, ByteBuf body) {
        Reception open = reception;
        if (open == null) {
            throw type.unexpected();
        }
        int bytes = 1 + body.readableBytes();
        queued += Credit.costOf(bytes);
        Failure.require(
                queued - workedOff <= Credit.WINDOW_BYTES + Stream.MAX_MESSAGE_BYTES,
                "more was sent than the credit allows");
        transfer.addWireBytes(bytes);
        engine.counters().receivedBytes.add(bytes);
        if (type == MessageKind.TRAILER) {
            int chunkCount = body.readInt();
            Hash root = Fields.readHash(body);
            inTurn(bytes, () -> false, unused -> onTrailer(open, chunkCount, root));
            return;
        }
        Chunk chunk = type == MessageKind.CHUNK
                ? Fields.readChunk(body.slice(), offer.table().chunkSizes())
                : null;
        body.retain();
        inTurn(
                bytes,
                () -> chunk != null && Unpacker.isRaw(chunk, body.slice().skipBytes(Fields.CHUNK_BYTES)),
                isProven -> {
                    if (isEnded) {
                        body.release();
                    } else {
                        lane.submit(
                                () -> take(open, type, body, isProven),
                                latest -> onTaken(latest, Credit.costOf(bytes)));
                    }
                });
    }

    /** Messages keep their order through the rate limit and the hashing, which runs while the lane waits for the disk. */
    private void inTurn(int bytes, Lane.Job<Boolean> proof, Consumer<Boolean> then) {
        throttle.pass(bytes, () -> hashing.submit(proof, then));
    }

    private Reception openReception(Hash key) throws IOException {
        destination.checkWaysTo(offer.table());
        Staging.removeOthers(destination, origin, key);
        Reception opened = offer.mayCompare() && !Staging.exists(destination, key)
                ? Comparison.ifAllThere(destination, offer.table())
                : null;
        toClose = opened != null ? opened : new Assembly(Staging.open(destination, key, offer.table()), offer);
        if (toClose instanceof Assembly assembly) {
            assembly.staging().setOrigin(origin);
        }
        return toClose;
    }

    private void accept(Reception opened) {
        if (isEnded) {
            return;
        }
        reception = opened;
        if (opened instanceof Assembly assembly) {
            checkpointer = new Checkpointer(
                    assembly.staging(), engine.lane(destination.directory(), this::stop), engine.loop());
            transfer.warn(assembly.staging().warning());
        }
        Checkpoint held = opened.heldAtStart();
        transfer.resume(held.heldBytes());
        transfer.enter(TransferStatus.State.RUNNING);
        engine.counters().resumedBytes.add(held.heldBytes());
        legs.get(0).send(new Acceptance(ticket, engine.download().bytesPerSec(), held).encode());
    }

    private static Reception.Tally take(Reception reception, MessageKind type, ByteBuf body, boolean isProven)
            throws IOException {
        try {
            reception.take(type, body, isProven);
            return reception.tally();
        } finally {
            body.release();
        }
    }

    private void onTaken(Reception.Tally latest, int cost) {
        engine.counters().corruptChunks.add(latest.corruptChunks() - tally.corruptChunks());
        engine.counters().repairedChunks.add(latest.repairedChunks() - tally.repairedChunks());
        engine.counters().failedStripes.add(latest.failedStripes() - tally.failedStripes());
        transfer.addRepairedChunks(latest.repairedChunks() - tally.repairedChunks());
        transfer.advance(peer, latest.heldBytes());
        transfer.onPath(peer, legs.get(0).stream().path());
        tally = latest;
        workedOff += cost;

        legs.get(0)
                .send(new Credit(
                                workedOff,
                                latest.heldBytes(),
                                latest.settledStripes(),
                                latest.repairedChunks(),
                                engine.download().bytesPerSec())
                        .encode());
        if (offer.layout() == null && latest.corruptChunks() > 0) {
            stop(new Failure(Failure.Kind.INCOMPLETE, "a chunk arrived corrupt, and there is no parity to repair it"));
        } else if (checkpointer != null && !isEnded) {
            checkpointer.onHeld(latest.heldBytes());
        }
    }

    private void onTrailer(Reception open, int chunkCount, Hash root) {
        if (++trailers < offer.streams() || isEnded) {
            return;
        }
        transfer.identify(root);
        transfer.enter(TransferStatus.State.VERIFYING);
        lane.submit(open::sweep, swept -> {
            onTaken(swept, 0);
            if (!isEnded) {
                lane.submit(() -> open.finish(chunkCount, root), this::onFinished);
            }
        });
    }

    private void onFinished(Placement outcome) {
        String remark = Objects.requireNonNullElse(outcome.remark(), "");
        legs.forEach(leg -> leg.endWith(Fields.writeText(
                Fields.writeText(MessageKind.DONE.begin().writeInt(tally.repairedChunks()), outcome.path()), remark)));
        isEnded = true;
        lane.finish(this::closeReception, () -> {});
        transfer.advance(peer, offer.table().totalBytes());
        transfer.complete(outcome);
    }

    private void stop(Failure reason) {
        if (!isEnded) {
            isEnded = true;
            legs.forEach(leg -> leg.endWith(reason));
            throttle.lift();
            // A source that has changed comes back with other sizes or bytes, so nothing would resume from these.
            lane.finish(
                    reason.kind() == Failure.Kind.CHANGED ? this::discardReception : this::closeReception,
                    () -> transfer.fail(reason));
        }
    }

    private void discardReception() throws IOException {
        if (toClose instanceof Assembly assembly) {
            assembly.staging().discard();
        }
        closeReception();
    }

    private void closeReception() throws IOException {
        if (toClose != null) {
            toClose.close();
        }
    }
}
