package dev.shredmesh.transfer.file.send;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.transfer.file.chunk.Packer;
import dev.shredmesh.transfer.file.disk.FileSpan;
import dev.shredmesh.transfer.file.disk.SourceTree;
import dev.shredmesh.transfer.file.engine.Conversation;
import dev.shredmesh.transfer.file.engine.Engine;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Fields;
import dev.shredmesh.transfer.file.engine.Lane;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.transfer.file.engine.Placement;
import dev.shredmesh.transfer.file.engine.RateLimit;
import dev.shredmesh.transfer.file.engine.Throttle;
import dev.shredmesh.transfer.file.engine.Transfer;
import dev.shredmesh.transfer.file.engine.TransferStatus;
import dev.shredmesh.transfer.file.hash.Hash;
import dev.shredmesh.transfer.link.PathKind;
import dev.shredmesh.transfer.link.Purpose;
import dev.shredmesh.transfer.link.Stream;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One try at a send, from the offer to the receiver's word that the files are verified and on disk. */
final class SendAttempt {
    private static final int FRAMES_AHEAD = 4;

    private final List<Leg> legs = new ArrayList<>();
    private final Engine engine;
    private final Send send;
    private final Transfer transfer;
    private final SendRequest request;
    private final SourceTree source;
    private final String peer;
    private final Lane lane;
    private final RateLimit receiversLimit = new RateLimit(RateLimit.UNLIMITED);
    private @Nullable Offer offer;
    private @Nullable Acceptance acceptance;
    private @Nullable Flow flow;
    private int framesAhead;
    private int repairedChunks;
    private boolean isProduced;
    private boolean hasSentChunks;
    private boolean isTrailerSent;
    private boolean isEnded;

    /** What exists once payload may flow. */
    private record Flow(FrameProducer producer, Throttle throttle, Outbox outbox) {}

    SendAttempt(Engine engine, Send send, Transfer transfer, SendRequest request, SourceTree source) {
        this.engine = engine;
        this.send = send;
        this.transfer = transfer;
        this.request = request;
        this.source = source;
        this.peer = engine.nameOf(request.peer());
        this.lane = engine.lane(request.path(), this::fail);
    }

    void start() {
        openLeg();
    }

    /** Tells the receiver, and lets go of everything. */
    void abandon(Failure reason) {
        legs.forEach(leg -> leg.endWith(reason));
        release();
    }

    private void fail(Failure failure) {
        if (!isEnded) {
            // The receiver has no use for the news that a path is gone.
            if (failure.kind().isTransient()) {
                legs.forEach(Leg::end);
            }
            abandon(failure);
            send.onFailure(failure, hasSentChunks);
        }
    }

    private void release() {
        if (!isEnded && flow != null) {
            flow.throttle.lift();
            flow.outbox.clear();
            lane.finish(flow.producer::close, () -> {});
        }
        isEnded = true;
    }

    private void openLeg() {
        Leg leg = new Leg();
        legs.add(leg);
        engine.links().open(request.peer(), Purpose.BULK, leg);
    }

    private void onLegReady(Leg leg) {
        if (acceptance == null) {
            Offer made = Offer.of(request, source.table(), leg.stream(), send.mayCompare(), send.hasLostChunks());
            offer = made;
            transfer.onPath(peer, leg.stream().path());
            lane.submit(made::encode, leg::send);
        } else {
            leg.send(MessageKind.JOIN.open().writeLong(acceptance.ticket()));
            pump();
        }
    }

    private void onAccept(Offer offered, Acceptance accepted) {
        acceptance = accepted;
        transfer.resume(accepted.held().heldBytes());
        receiversLimit.change(accepted.bytesPerSec());
        long missingBytes = source.table().totalBytes() - accepted.held().heldBytes();
        long parityBytes = offered.parityBytes(missingBytes);
        if (request.compress() && legs.get(0).stream().path() == PathKind.RELAYED) {
            lane.submit(
                    () -> packedShare(accepted.held().heldBytes()),
                    share -> clear(offered, (long) (share * missingBytes) + parityBytes));
        } else {
            clear(offered, missingBytes + parityBytes);
        }
    }

    private double packedShare(long fromOffset) throws IOException {
        try (FileSpan span = source.open()) {
            return Packer.estimateShare(span, fromOffset, source.table().totalBytes());
        }
    }

    private void clear(Offer offered, long payloadBytes) {
        legs.get(0).stream().preflight(payloadBytes, verdict -> {
            transfer.warn(verdict.warning());
            if (verdict.refusal() != null) {
                fail(Failure.of(verdict.refusal()));
            } else if (!isEnded) {
                IntStream.range(1, offered.streams()).forEach(unused -> openLeg());
                flow(offered, requireNonNull(acceptance));
            }
        });
    }

    /** On the first stream at once, and on each other as it opens. */
    private void flow(Offer offered, Acceptance accepted) {
        flow = new Flow(
                new FrameProducer(source, offered, accepted.held(), request.compress(), send.lossPerMille()),
                engine.throttle(engine.upload(), new RateLimit(request.bytesPerSec()), receiversLimit),
                new Outbox(legs, offered));
        send.onBegun();
        transfer.enter(TransferStatus.State.RUNNING);
        pump();
    }

    private void pump() {
        Flow running = flow;
        if (running == null || isEnded) {
            return;
        }
        running.outbox.flush(this::onSending);
        for (; framesAhead < FRAMES_AHEAD && !isProduced; framesAhead++) {
            lane.submit(running.producer::next, frame -> onProduced(running, frame));
        }
    }

    private void onProduced(Flow running, Optional<ReadyMessage> produced) {
        isProduced = produced.isEmpty();
        produced.ifPresent(frame -> running.throttle.pass(frame.bytes().readableBytes(), () -> {
            if (isEnded) {
                frame.bytes().release();
            } else {
                running.outbox.add(frame);
                pump();
            }
        }));
    }

    private void onSending(ReadyMessage frame) {
        int bytes = frame.bytes().readableBytes();
        framesAhead--;
        hasSentChunks |= frame.type() == MessageKind.CHUNK;
        transfer.addWireBytes(bytes);
        engine.counters().sentBytes.add(bytes);
        if (frame.type() == MessageKind.PARITY) {
            engine.counters().parityBytes.add(bytes);
        } else if (frame.type() == MessageKind.TRAILER) {
            isTrailerSent = true;
            transfer.warn(requireNonNull(flow).producer.warning());
            transfer.identify(Fields.readHash(frame.bytes().slice(bytes - Hash.BYTES, Hash.BYTES)));
        }
    }

    private void onCredit(Flow running, Credit credit) {
        Failure.require(
                credit.heldBytes() >= 0 && credit.heldBytes() <= source.table().totalBytes(),
                "the bytes held are out of range");
        running.outbox.update(credit);
        if (credit.bytesPerSec() != Credit.UNSTATED) {
            receiversLimit.change(credit.bytesPerSec());
        }
        transfer.addRepairedChunks(credit.repairedChunks() - repairedChunks);
        repairedChunks = credit.repairedChunks();
        if (credit.heldBytes() > transfer.doneBytes()) {
            send.onProgress();
        }
        transfer.advance(peer, credit.heldBytes());
        transfer.onPath(peer, legs.get(0).stream().path());
        if (credit.heldBytes() == source.table().totalBytes()) {
            transfer.enter(TransferStatus.State.VERIFYING);
        }
        pump();
    }

    private void onDone(ByteBuf body) {
        transfer.addRepairedChunks(body.readInt() - repairedChunks);
        String path = Fields.printable(Fields.readText(body));
        String remark = Fields.printable(Fields.readText(body));
        legs.forEach(Leg::end);
        release();
        transfer.advance(peer, source.table().totalBytes());
        transfer.complete(new Placement(path, remark.isEmpty() ? null : remark));
    }

    private final class Leg extends Conversation {
        Leg() {
            super(SendAttempt.this.engine);
        }

        @Override
        protected void onReady() {
            onLegReady(this);
        }

        @Override
        public void onWritable(Stream stream) {
            pump();
        }

        @Override
        protected void receive(MessageKind type, ByteBuf body) {
            if (type == MessageKind.ACCEPT && offer != null && acceptance == null) {
                onAccept(offer, Acceptance.read(body, source.table().chunkSizes()));
            } else if (type == MessageKind.CREDIT && flow != null) {
                onCredit(flow, Credit.read(body));
            } else if (type == MessageKind.DONE && isTrailerSent) {
                onDone(body);
            } else {
                throw type.unexpected();
            }
        }

        @Override
        protected void onFailure(Failure failure) {
            SendAttempt.this.fail(failure);
        }
    }
}
