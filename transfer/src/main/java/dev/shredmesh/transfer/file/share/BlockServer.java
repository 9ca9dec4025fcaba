package dev.shredmesh.transfer.file.share;

import dev.shredmesh.transfer.file.chunk.Buffers;
import dev.shredmesh.transfer.file.chunk.Chunk;
import dev.shredmesh.transfer.file.chunk.Manifest;
import dev.shredmesh.transfer.file.chunk.Packer;
import dev.shredmesh.transfer.file.disk.FileSpan;
import dev.shredmesh.transfer.file.disk.LocalFile;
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
import dev.shredmesh.wire.file.FileErrors;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Queue;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Serves the blocks of one file to one peer, in the order asked, each at most once, read from disk on demand. */
final class BlockServer {
    private static final int HEADER_BYTES = 1 + Integer.BYTES;
    private static final int CHUNKS_PER_PAGE = 16_384;
    private static final int READS_AHEAD = 2;

    private final Queue<Integer> requests = new ArrayDeque<>();
    private final Engine engine;
    private final Conversation session;
    private final LocalFile file;
    private final Manifest manifest;
    private final BooleanSupplier isStillShared;
    private final String peer;
    private final Transfer transfer;
    private final Throttle throttle;
    private final Lane lane;
    private int reading;

    // Only the lane touches these.
    private final BitSet served = new BitSet();
    private final FileSpan span;
    private final Packer packer;

    private record Reply(ByteBuf message, int rawBytes) {}

    BlockServer(
            Engine engine,
            Conversation session,
            LocalFile file,
            Manifest manifest,
            BooleanSupplier isStillShared,
            boolean compress) {
        this.engine = engine;
        this.session = session;
        this.file = file;
        this.manifest = manifest;
        this.isStillShared = isStillShared;
        this.peer = engine.nameOf(session.stream().peer());
        this.throttle = engine.throttle(engine.upload());
        this.lane = engine.lane(file.entry().path(), session::fail);
        this.span = FileSpan.reading(file.entry(), file.path());
        this.packer = new Packer(compress);
        this.transfer = engine.transfers()
                .add(
                        engine.transfers().newId(),
                        TransferStatus.Kind.SERVE,
                        file.entry().path(),
                        session::fail);
        transfer.expect(manifest.totalBytes());
        transfer.identify(manifest.root());
        transfer.onPath(peer, session.stream().path());
        transfer.enter(TransferStatus.State.RUNNING);
    }

    void sendManifest() {
        session.send(file.entry()
                .write(MessageKind.MANIFEST.begin())
                .writeInt(manifest.count())
                .writeShort(Wanted.MAX_DEPTH));
        for (int first = 0; first < manifest.count(); first += CHUNKS_PER_PAGE) {
            ByteBuf page = MessageKind.MANIFEST_PAGE.begin();
            for (int index = first; index < Math.min(manifest.count(), first + CHUNKS_PER_PAGE); index++) {
                Chunk chunk = manifest.chunk(index);
                Fields.writeHash(page.writeInt(chunk.size()), chunk.hash());
            }
            session.send(page);
        }
    }

    void onRequest(int index) {
        Failure.require(
                requests.size() + reading < Wanted.MAX_DEPTH,
                "more than " + Wanted.MAX_DEPTH + " blocks were asked for at once");
        if (!isStillShared.getAsBoolean()) {
            throw new Failure(Failure.Kind.NOT_FOUND, file.entry().path() + " is no longer shared with you");
        }
        requests.add(index);
        serve();
    }

    void serve() {
        while (!requests.isEmpty()
                && reading < READS_AHEAD
                && !session.isEnded()
                && session.stream().isWritable()) {
            int index = requests.remove();
            reading++;
            lane.submit(() -> read(index), reply -> throttle.pass(reply.message.readableBytes(), () -> send(reply)));
        }
    }

    /** Without a failure, the peer has all that it wants. */
    void close(@Nullable Failure failure) {
        throttle.lift();
        lane.finish(
                () -> {
                    packer.close();
                    span.close();
                },
                () -> {});
        if (failure == null) {
            transfer.complete(new Placement(file.path().toString(), null));
        } else {
            transfer.fail(failure);
        }
    }

    private void send(Reply reply) {
        reading--;
        if (!session.isEnded()) {
            engine.counters().sentBytes.add(reply.message.readableBytes());
            transfer.addWireBytes(reply.message.readableBytes());
            transfer.advance(peer, transfer.doneBytes() + reply.rawBytes);
            transfer.onPath(peer, session.stream().path());
        }
        session.send(reply.message);
        serve();
    }

    private Reply read(int index) throws IOException {
        if (index < 0 || index >= manifest.count() || served.get(index)) {
            return error(index, "the block does not exist, or has been sent already");
        }
        Chunk chunk = manifest.chunk(index);
        ByteBuf message = Buffers.take(HEADER_BYTES + chunk.size())
                .writeByte(MessageKind.BLOCK.code())
                .writeInt(index);
        try {
            span.read(chunk.offset(), Buffers.room(message));
            checkNotRewritten();
            served.set(index);
            return new Reply(packer.pack(message.writerIndex(message.capacity()), HEADER_BYTES), chunk.size());
        } catch (IOException e) {
            return error(index, FileErrors.reason(e));
        } finally {
            message.release();
        }
    }

    /** A file that was removed or renamed over is still whole behind its open descriptor. */
    private void checkNotRewritten() throws IOException {
        if (file.now()
                .filter(now -> now.inode() == file.inode() && !now.entry().hasSizeAndTimeOf(file.entry()))
                .isPresent()) {
            throw Failure.changed(file.entry().path());
        }
    }

    private static Reply error(int index, String reason) {
        return new Reply(Fields.writeText(MessageKind.BLOCK_ERROR.begin().writeInt(index), reason), 0);
    }
}
