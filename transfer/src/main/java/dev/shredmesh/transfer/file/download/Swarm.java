package dev.shredmesh.transfer.file.download;

import dev.shredmesh.transfer.file.chunk.Manifest;
import dev.shredmesh.transfer.file.disk.FileEntry;
import dev.shredmesh.transfer.file.engine.Engine;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.RateLimit;
import dev.shredmesh.transfer.file.engine.Throttle;
import dev.shredmesh.transfer.file.engine.Transfer;
import dev.shredmesh.transfer.file.engine.TransferCounters;
import dev.shredmesh.transfer.file.engine.TransferStatus;
import dev.shredmesh.transfer.file.share.Wanted;
import dev.shredmesh.wire.key.Pubkey;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Fetches the missing blocks of a download from all its sources at once. The first verified manifest starts the work. */
final class Swarm {
    private static final long TICK_NS = TimeUnit.MILLISECONDS.toNanos(20);

    private static final long WAITING_TICK_NS = TimeUnit.SECONDS.toNanos(1);

    /** How long a block that one source failed is kept for the others. */
    private static final long RETRY_RESERVED_NS = TimeUnit.SECONDS.toNanos(1);

    /** Between two carriers a block is fetched twice only from a peer that has plainly stalled. */
    private static final long RELAYED_PATIENCE_NS = TimeUnit.SECONDS.toNanos(10);

    private final List<Holder> sources = new ArrayList<>();
    private final Engine engine;
    private final Download download;
    private final Transfer transfer;
    private final Wanted wanted;
    private final Throttle throttle;
    private @Nullable Work work;
    private long lastChangeNs;
    private boolean hasBegun;
    private boolean isEnded;

    private record Work(BlockFile file, BlockQueue<Holder> queue) {}

    Swarm(Engine engine, Download download, Transfer transfer, Wanted wanted, long bytesPerSec) {
        this.engine = engine;
        this.download = download;
        this.transfer = transfer;
        this.wanted = wanted;
        this.throttle = engine.throttle(engine.download(), new RateLimit(bytesPerSec));
    }

    /** One that {@code hadBegun}, before a restart or a second pass, waits for its peers as after a lost link. */
    void start(List<Pubkey> peers, boolean hadBegun) {
        peers.forEach(peer -> sources.add(new Holder(engine, this, peer)));
        if (hadBegun) {
            onBegun();
        }
        sources.forEach(Holder::connect);
        tick();
    }

    void onBegun() {
        if (!hasBegun) {
            hasBegun = true;
            sources.forEach(Holder::onBegun);
        }
    }

    /** The file is open: its missing blocks can be dealt. */
    void fill(BlockFile file) {
        work = new Work(file, new BlockQueue<>(file.missing()));
        dealBlocks();
    }

    /** With a reason if the file is unfinished. */
    void dismiss(@Nullable Failure reason) {
        isEnded = true;
        throttle.lift();
        sources.forEach(source -> source.dismiss(reason));
    }

    Wanted wanted() {
        return wanted;
    }

    Transfer transfer() {
        return transfer;
    }

    void onManifest(FileEntry entry, Manifest manifest) {
        download.onManifest(entry, manifest);
        dealBlocks();
    }

    void onSourceDown(Holder source) {
        transfer.onProblem(source.name, source.lastFailure().getMessage());
        if (sources.stream().allMatch(Holder::isGone) && (work == null || !work.queue.isComplete())) {
            download.onNoSourceLeft(sources);
        } else if (pipelines().noneMatch(pipeline -> !hasBegun || pipeline.isOpen())) {
            transfer.await(source.lastFailure());
        } else {
            dealBlocks();
        }
    }

    void release(int block, Holder source) {
        if (work != null) {
            work.queue.release(block, source);
            lastChangeNs = engine.loop().nowNs();
        }
    }

    /** Verifies and writes a block, and then tells its source whether it was good. */
    void store(Holder source, int block, ByteBuf payload, Consumer<Boolean> verdict) {
        Work running = Objects.requireNonNull(work);
        engine.counters().receivedBytes.add(payload.readableBytes());
        transfer.addWireBytes(payload.readableBytes());
        running.file.store(block, payload.retain(), isGood -> {
            if (isEnded) {
                return;
            }
            if (isGood && running.queue.isMissing(block)) {
                running.queue.complete(block);
                lastChangeNs = engine.loop().nowNs();
                transfer.advance(
                        source.name,
                        transfer.doneBytes() + running.file.block(block).size());
            }
            verdict.accept(isGood);
            dealBlocks();
        });
    }

    /** Fills every pipeline that has room, a block to each in turn. */
    void dealBlocks() {
        Work running = work;
        if (running == null || isEnded) {
            return;
        }
        if (running.queue.isComplete()) {
            dismiss(null);
            download.onFetched();
            return;
        }
        long shareBytes = running.file.missingBytes()
                / Math.max(
                        1, sources.stream().filter(source -> !source.isGone()).count());
        sources.forEach(source -> source.pipelines().forEach(pipeline -> pipeline.clear(shareBytes)));
        for (boolean dealt = true; dealt; ) {
            dealt = false;
            for (Holder source : sources) {
                for (Pipeline pipeline : source.pipelines()) {
                    dealt |= pipeline.hasRoom() && deal(running, source, pipeline);
                }
            }
        }
    }

    private boolean deal(Work running, Holder source, Pipeline pipeline) {
        boolean isAlone = others(source).noneMatch(Pipeline::isServing);
        boolean isDemoted = source.trust.isRetryOnly() && !isAlone;
        boolean isStuck = engine.loop().nowNs() - lastChangeNs > RETRY_RESERVED_NS;
        int block = running.queue.tryClaim(source, isDemoted, isAlone || isStuck);
        boolean isBetweenCarriers = pipeline.isRelayed() && others(source).anyMatch(Pipeline::isRelayed);
        boolean steals = block == BlockQueue.NONE
                && !isDemoted
                && pipeline.maySteal(isBetweenCarriers ? RELAYED_PATIENCE_NS : TICK_NS);
        if (steals) {
            block = running.queue.trySteal(source);
        }
        if (block == BlockQueue.NONE) {
            return false;
        }
        if (steals) {
            engine.counters().sourceEvents.increment(TransferCounters.SourceEvent.STOLEN_BLOCK);
        }
        pipeline.ask(running.file.block(block), steals, throttle);
        return true;
    }

    private Stream<Pipeline> others(Holder source) {
        return sources.stream().filter(other -> !other.equals(source)).flatMap(other -> other.pipelines().stream());
    }

    private Stream<Pipeline> pipelines() {
        return sources.stream().flatMap(source -> source.pipelines().stream());
    }

    private void tick() {
        if (!isEnded) {
            sources.forEach(source -> source.pipelines().forEach(Pipeline::checkDeadline));
            dealBlocks();
            engine.loop()
                    .schedule(transfer.state() == TransferStatus.State.WAITING ? WAITING_TICK_NS : TICK_NS, this::tick);
        }
    }
}
