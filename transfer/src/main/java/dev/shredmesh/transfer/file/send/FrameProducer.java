package dev.shredmesh.transfer.file.send;

import dev.shredmesh.transfer.file.chunk.Buffers;
import dev.shredmesh.transfer.file.chunk.Chunk;
import dev.shredmesh.transfer.file.chunk.Chunker;
import dev.shredmesh.transfer.file.chunk.Packer;
import dev.shredmesh.transfer.file.disk.Checkpoint;
import dev.shredmesh.transfer.file.disk.FileSpan;
import dev.shredmesh.transfer.file.disk.SourceTree;
import dev.shredmesh.transfer.file.disk.SourceWatch;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Fields;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.transfer.file.hash.Blake3;
import dev.shredmesh.transfer.file.hash.Hash;
import dev.shredmesh.transfer.file.hash.MerkleRoot;
import dev.shredmesh.transfer.file.stripe.StripeEncoder;
import dev.shredmesh.transfer.file.stripe.StripeLayout;
import io.netty.buffer.ByteBuf;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Optional;
import java.util.Queue;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads, cuts, hashes, encodes and compresses the source in one pass, a frame at a time. It lives on one lane. */
final class FrameProducer implements Closeable {
    private static final int CHUNK_HEADER_BYTES = 1 + Fields.CHUNK_BYTES;
    private static final int PARITY_HEADER_BYTES = 1 + Integer.BYTES + Hash.BYTES;

    private final Queue<Supplier<ReadyMessage>> stripeTail = new ArrayDeque<>();
    private final MerkleRoot tree = new MerkleRoot();
    private final SourceWatch watch;
    private final FileSpan span;
    private final Chunker chunker;
    private final Packer packer;
    private final BitSet held;
    private final int lossPerMille;
    private final @Nullable StripeLayout layout;
    private @Nullable StripeEncoder encoder;
    private int chunkCount;
    private int parityCount;
    private boolean isOver;

    FrameProducer(SourceTree source, Offer offer, Checkpoint held, boolean compress, int lossPerMille) {
        this.span = source.open();
        this.watch = new SourceWatch(source, span);
        this.chunker = new Chunker(span, offer.table().chunkSizes());
        this.packer = new Packer(compress);
        this.held = held.held();
        this.lossPerMille = lossPerMille;
        this.layout = held.heldBytes() == offer.table().totalBytes() ? null : offer.layout();
    }

    /** Empty once the trailer has been made. */
    Optional<ReadyMessage> next() throws IOException {
        while (stripeTail.isEmpty() && chunker.hasNext()) {
            ReadyMessage frame = nextChunk();
            if (frame != null) {
                return Optional.of(frame);
            }
        }
        if (!stripeTail.isEmpty()) {
            return Optional.of(stripeTail.remove().get());
        }
        if (isOver) {
            return Optional.empty();
        }
        watch.finish();
        isOver = true;
        return Optional.of(new ReadyMessage(
                MessageKind.TRAILER,
                Fields.writeHash(MessageKind.TRAILER.begin().writeInt(chunkCount), tree.root())));
    }

    /** For the loop, once it has the trailer. */
    @Nullable
    String warning() {
        return watch.warning();
    }

    @Override
    public void close() throws IOException {
        packer.close();
        span.close();
    }

    /** Null for a chunk that the drill leaves out. */
    private @Nullable ReadyMessage nextChunk() throws IOException {
        ByteBuf message = Buffers.take(CHUNK_HEADER_BYTES + chunker.roomNeeded());
        try {
            ByteBuffer raw = message.nioBuffer(CHUNK_HEADER_BYTES, chunker.roomNeeded());
            Chunk chunk = chunker.next(raw);
            watch.onRead(chunk, raw);
            chunkCount++;
            tree.add(chunk.size(), chunk.hash());
            addToStripe(chunk, raw);
            if (held.get(chunk.index())) {
                return new ReadyMessage(MessageKind.HELD, Fields.writeChunk(MessageKind.HELD.begin(), chunk));
            }
            long drilled = (long) chunkCount * lossPerMille / 1000;
            if (drilled > (long) chunk.index() * lossPerMille / 1000) {
                if (drilled % 2 == 1) {
                    return null;
                }
                raw.put(0, (byte) ~raw.get(0));
            }
            Fields.writeChunk(message.writeByte(MessageKind.CHUNK.code()), chunk)
                    .writerIndex(CHUNK_HEADER_BYTES + chunk.size());
            return new ReadyMessage(MessageKind.CHUNK, packer.pack(message, CHUNK_HEADER_BYTES));
        } finally {
            message.release();
        }
    }

    private void addToStripe(Chunk chunk, ByteBuffer raw) {
        if (layout == null) {
            return;
        }
        int stripe = layout.stripeOf(chunk.index());
        int end = layout.firstChunkOf(stripe + 1);
        if (held.nextClearBit(layout.firstChunkOf(stripe)) >= end) {
            return;
        }
        if (encoder == null) {
            encoder = new StripeEncoder(layout);
        } else if (chunk.index() == layout.firstChunkOf(stripe)) {
            encoder.nextStripe();
        }
        encoder.add(chunk, raw);
        if (chunkCount == end || !chunker.hasNext()) {
            planTail(layout, encoder, stripe);
        }
    }

    /** A short last stripe has no end mark: the receiver sweeps it at the trailer. */
    private void planTail(StripeLayout stripes, StripeEncoder full, int stripe) {
        stripeTail.add(() -> {
            ByteBuf seal = MessageKind.SEAL.begin().writeInt(stripe);
            full.chunks().forEach(chunk -> Fields.writeChunk(seal, chunk));
            return new ReadyMessage(MessageKind.SEAL, seal);
        });
        int shards = stripes.parityShards(full.chunks().size());
        parityCount += shards;
        if (parityCount > StripeLayout.MAX_PARITY_COUNT) {
            throw new Failure(Failure.Kind.REFUSED, "a transfer has at most 524,288 parity shards; use less parity");
        }
        IntStream.range(0, shards)
                .forEach(shard -> stripeTail.add(() -> parity(full, stripe * stripes.parityShards() + shard, shard)));
        if (full.chunks().size() == stripes.dataChunks()) {
            stripeTail.add(() -> new ReadyMessage(
                    MessageKind.STRIPE_END, MessageKind.STRIPE_END.begin().writeInt(stripe)));
        }
    }

    private static ReadyMessage parity(StripeEncoder encoder, int index, int shard) {
        ByteBuf message = Buffers.take(PARITY_HEADER_BYTES + encoder.shardBytes());
        ByteBuffer bytes = message.nioBuffer(PARITY_HEADER_BYTES, encoder.shardBytes());
        encoder.copyShard(shard, bytes);
        Fields.writeHash(message.writeByte(MessageKind.PARITY.code()).writeInt(index), Blake3.of(bytes.flip()));
        return new ReadyMessage(MessageKind.PARITY, message.writerIndex(message.capacity()));
    }
}
