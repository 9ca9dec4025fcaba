package dev.shredmesh.transfer.file.send;

import dev.shredmesh.transfer.file.chunk.Chunk;
import dev.shredmesh.transfer.file.chunk.ChunkSizes;
import dev.shredmesh.transfer.file.chunk.Unpacker;
import dev.shredmesh.transfer.file.disk.Staging;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Fields;
import dev.shredmesh.transfer.file.hash.Blake3;
import dev.shredmesh.transfer.file.hash.Hash;
import dev.shredmesh.transfer.file.stripe.ParitySpool;
import dev.shredmesh.transfer.file.stripe.StripeDecoder;
import dev.shredmesh.transfer.file.stripe.StripeLayout;
import io.netty.buffer.ByteBuf;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the parity of the few stripes in flight, and rebuilds each stripe's corrupt and missing chunks as soon as every
 * stream has passed its end. A stripe's seal lists its chunks, so a missing one need not wait for the trailer. Parity is
 * kept only for a stripe with a gap, and on disk.
 */
final class StripeRepair implements Closeable {
    private static final int MAX_NAMED = 3;

    private final SortedMap<Integer, OpenStripe> open = new TreeMap<>();
    private final BitSet settled = new BitSet();
    private final BitSet usedSlots = new BitSet();
    private final List<String> firstFailures = new ArrayList<>();
    private final StripeLayout layout;
    private final ChunkSizes sizes;
    private final int streams;
    private final Staging staging;
    private final ChunkLedger ledger;
    private final Unpacker unpacker;
    private final ParitySpool spool;
    private @Nullable StripeDecoder decoder;
    private int parityCount;
    private int settledCount;
    private int repairedChunks;
    private int failedCount;

    private static final class OpenStripe {
        final int slot;
        final List<Chunk> chunks = new ArrayList<>();
        final BitSet seenShards = new BitSet();
        final SortedMap<Integer, ParitySpool.Shard> keptShards = new TreeMap<>();
        int ends;

        OpenStripe(int slot) {
            this.slot = slot;
        }
    }

    StripeRepair(
            StripeLayout layout,
            ChunkSizes sizes,
            int streams,
            Staging staging,
            ChunkLedger ledger,
            Unpacker unpacker) {
        this.layout = layout;
        this.sizes = sizes;
        this.streams = streams;
        this.staging = staging;
        this.ledger = ledger;
        this.unpacker = unpacker;
        this.spool = new ParitySpool(staging.scratchFile("parity"), sizes.max());
    }

    void onSeal(ByteBuf body) {
        int number = body.readInt();
        OpenStripe stripe = stripe(number);
        Failure.require(stripe.chunks.isEmpty() && body.isReadable(), "a stripe's seal is empty or repeated");
        while (body.isReadable()) {
            Chunk chunk = Fields.readChunk(body, sizes);
            Failure.require(
                    stripe.chunks.size() < layout.dataChunks()
                            && chunk.index() == layout.firstChunkOf(number) + stripe.chunks.size(),
                    "a seal lists a chunk of another stripe");
            stripe.chunks.add(chunk);
        }
    }

    /** Returns false if the shard was needed and is corrupt, which counts as losing it. */
    boolean onParity(ByteBuf body) throws IOException {
        int index = body.readInt();
        Hash hash = Fields.readHash(body);
        Failure.require(index >= 0 && ++parityCount <= StripeLayout.MAX_PARITY_COUNT, "there is too much parity");
        Failure.require(body.readableBytes() <= sizes.max(), "a parity shard is longer than any chunk");
        int number = index / layout.parityShards();
        int shard = index % layout.parityShards();
        OpenStripe stripe = stripe(number);
        Failure.require(!stripe.seenShards.get(shard), "a parity shard is repeated");
        stripe.seenShards.set(shard);
        if (ledger.hasAll(
                layout.firstChunkOf(number), stripe.chunks.isEmpty() ? layout.dataChunks() : stripe.chunks.size())) {
            return true;
        }
        if (!Blake3.of(body.nioBuffer()).equals(hash)) {
            return false;
        }
        stripe.keptShards.put(shard, spool.keep(stripe.slot * layout.parityShards() + shard, body.nioBuffer()));
        return true;
    }

    void onEnd(int number) throws IOException {
        OpenStripe stripe = stripe(number);
        if (++stripe.ends == streams) {
            settle(number, stripe);
        }
    }

    void sweep() throws IOException {
        while (!open.isEmpty()) {
            settle(open.firstKey(), stripe(open.firstKey()));
        }
    }

    /** Throws a {@link Failure} that names the stripes which could not be rebuilt. */
    void check() {
        if (failedCount > 0) {
            String more = failedCount > MAX_NAMED ? "; and " + (failedCount - MAX_NAMED) + " more stripes" : "";
            throw new Failure(Failure.Kind.INCOMPLETE, String.join("; ", firstFailures) + more);
        }
    }

    int settledCount() {
        return settledCount;
    }

    int repairedChunks() {
        return repairedChunks;
    }

    int failedCount() {
        return failedCount;
    }

    @Override
    public void close() throws IOException {
        spool.close();
    }

    private OpenStripe stripe(int number) {
        OpenStripe stripe = open.get(number);
        if (stripe == null) {
            Failure.require(
                    number >= 0 && number <= layout.stripeOf(sizes.maxCount()) && !settled.get(number),
                    "a stripe's number is out of range or repeated");
            Failure.require(open.size() < layout.maxOpenStripes(sizes), "too many stripes are in flight");
            stripe = new OpenStripe(usedSlots.nextClearBit(0));
            usedSlots.set(stripe.slot);
            open.put(number, stripe);
        }
        return stripe;
    }

    private void settle(int number, OpenStripe stripe) throws IOException {
        open.remove(number);
        usedSlots.clear(stripe.slot);
        settled.set(number);
        settledCount++;
        List<Chunk> lost = stripe.chunks.stream()
                .filter(chunk -> !ledger.has(chunk.index()))
                .toList();
        if (lost.isEmpty()) {
            return;
        }
        int longest = stripe.chunks.stream().mapToInt(Chunk::size).max().orElse(0);
        stripe.keptShards.values().removeIf(shard -> shard.length() != longest);
        if (lost.size() > stripe.keptShards.size()) {
            fail(number, "lost %d chunks and has parity for %d".formatted(lost.size(), stripe.keptShards.size()));
        } else if (!rebuild(stripe, lost)) {
            fail(number, "has parity that does not match its chunks");
        }
    }

    private boolean rebuild(OpenStripe stripe, List<Chunk> lost) throws IOException {
        if (decoder == null) {
            decoder = new StripeDecoder(layout);
        }
        if (!decoder.rebuild(stripe.chunks, lost, new TreeMap<>(stripe.keptShards), staging, staging::write)) {
            return false;
        }
        for (Chunk chunk : lost) {
            if (!unpacker.isIn(staging, chunk)) {
                return false;
            }
            ledger.add(chunk);
            staging.mark(chunk, true);
            repairedChunks++;
        }
        return true;
    }

    private void fail(int number, String why) {
        if (++failedCount <= MAX_NAMED) {
            firstFailures.add("stripe " + number + " " + why);
        }
    }
}
