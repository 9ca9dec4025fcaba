package dev.shredmesh.transfer.file.download;

import dev.shredmesh.transfer.file.chunk.Manifest;
import dev.shredmesh.transfer.file.disk.Checkpointer;
import dev.shredmesh.transfer.file.disk.FileEntry;
import dev.shredmesh.transfer.file.disk.FileTable;
import dev.shredmesh.transfer.file.disk.LocalFile;
import dev.shredmesh.transfer.file.disk.SafePath;
import dev.shredmesh.transfer.file.disk.Staging;
import dev.shredmesh.transfer.file.disk.TargetDirectory;
import dev.shredmesh.transfer.file.engine.Backlog;
import dev.shredmesh.transfer.file.engine.Engine;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Fields;
import dev.shredmesh.transfer.file.engine.Lane;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.transfer.file.engine.Placement;
import dev.shredmesh.transfer.file.engine.Retries;
import dev.shredmesh.transfer.file.engine.Transfer;
import dev.shredmesh.transfer.file.engine.TransferStatus;
import dev.shredmesh.transfer.file.hash.Hash;
import dev.shredmesh.transfer.file.share.Manifests;
import dev.shredmesh.transfer.file.share.Wanted;
import dev.shredmesh.transfer.file.snapshot.Archive;
import dev.shredmesh.transfer.file.snapshot.SnapshotFolder;
import dev.shredmesh.wire.key.Pubkey;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A download from its request to its end: learn the root, fetch what is missing, read it all again, and publish. */
public final class Download {
    private static final int MAX_REFETCHES = 2;

    private final List<Inquiry> probes = new ArrayList<>();
    private final Retries probeRetries;
    private final Engine engine;
    private final Manifests manifests;
    private final DownloadRequest request;
    private final TargetDirectory destination;
    private final Transfer transfer;
    private final Lane lane;
    private @Nullable FileEntry described;
    private @Nullable Swarm swarm;
    private @Nullable Target target;
    private @Nullable BlockFile file;
    private int refetches;
    private boolean hasBegun;
    private boolean isKnownWhole;
    private boolean isEnded;

    /** Only the lane touches it: a stop may come while the staging is still being opened. */
    private @Nullable Staging toClose;

    private record Target(FileEntry entry, Manifest manifest) {}

    private Download(Engine engine, Manifests manifests, String id, DownloadRequest request) {
        this.engine = engine;
        this.manifests = manifests;
        this.probeRetries = new Retries(engine.loop());
        this.request = request;
        this.destination = new TargetDirectory(request.directory(), request.isSnapshot());
        this.lane = engine.lane(request.directory(), this::stop);
        this.transfer =
                engine.transfers().add(id, TransferStatus.Kind.DOWNLOAD, SafePath.lastName(request.name()), this::stop);
    }

    public static Transfer queue(
            Engine engine, Backlog backlog, Manifests manifests, String id, DownloadRequest request, boolean hasBegun) {
        Download download = new Download(engine, manifests, id, request);
        if (hasBegun) {
            download.probeRetries.onBegun();
            download.hasBegun = true;
        }
        request.peers().forEach(peer -> download.transfer.onProblem(engine.nameOf(peer), null));
        backlog.add(download.transfer, 1, download::start);
        return download.transfer;
    }

    void onManifest(FileEntry offered, Manifest manifest) {
        if (target != null) {
            return;
        }
        FileEntry model = described == null ? offered : described;
        FileEntry entry = new FileEntry(
                SafePath.lastName(request.name()), false, manifest.totalBytes(), model.mode(), model.modifiedNs());
        Target chosen = new Target(entry, manifest);
        target = chosen;
        transfer.expect(entry.size());
        lane.submit(
                () -> request.isSnapshot()
                        ? new SnapshotFolder(request.directory()).lookalikesOf(entry)
                        : destination.lookalikesOf(entry),
                lookalikes -> compare(chosen, lookalikes.iterator()));
    }

    void onFetched() {
        Target whole = Objects.requireNonNull(target);
        BlockFile fetched = Objects.requireNonNull(file);
        transfer.enter(TransferStatus.State.VERIFYING);
        // The last of the data goes to disk while it is read again.
        newLane().run(fetched.staging()::save, () -> {});
        lane.submit(
                () -> fetched.staging().partAtFullLength(0),
                part -> FileCheck.start(
                        engine,
                        whole.manifest,
                        whole.entry,
                        part,
                        damaged -> !isEnded,
                        damaged -> onChecked(whole, fetched, part, damaged),
                        this::stop));
    }

    void onNoSourceLeft(List<Holder> sources) {
        Failure first = sources.get(0).lastFailure();
        Failure all = new Failure(
                first.kind(),
                sources.stream()
                        .map(source -> (source.lastFailure().getMessage().contains(source.name + " ")
                                        ? ""
                                        : source.name + ": ")
                                + source.lastFailure().getMessage())
                        .collect(Collectors.joining("; ", "no peer can supply " + request.name() + ": ", "")));
        stop(transfer.doneBytes() > 0 ? all.resumable() : all);
    }

    private void start() {
        transfer.enter(TransferStatus.State.CONNECTING);
        Hash root = request.root();
        if (root != null) {
            transfer.expect(Math.max(0, request.size()));
            fetch(new Wanted(root, request.size(), request.name(), request.compress()));
            return;
        }
        probeFirstPeer();
        // The others' answers do not count, but asking makes them hash their copies meanwhile.
        request.peers().stream().skip(1).forEach(peer -> probe(peer, body -> {}, failure -> {}));
    }

    private void probeFirstPeer() {
        if (isEnded) {
            return;
        }
        probe(
                request.peers().get(0),
                body -> {
                    FileEntry entry = FileEntry.read(body);
                    Hash root = Fields.readHash(body);
                    described = entry;
                    isKnownWhole = body.isReadable() && body.readBoolean();
                    transfer.enter(TransferStatus.State.CONNECTING);
                    transfer.expect(entry.size());
                    fetch(new Wanted(root, entry.size(), entry.path(), request.compress()));
                },
                failure -> probeRetries
                        .delayAfter(failure)
                        .ifPresentOrElse(
                                delay -> {
                                    transfer.await(failure);
                                    engine.loop().schedule(delay.toNanos(), this::probeFirstPeer);
                                },
                                () -> stop(failure)));
    }

    private void probe(Pubkey peer, Consumer<ByteBuf> then, Consumer<Failure> otherwise) {
        probes.add(Inquiry.ask(
                engine,
                peer,
                () -> Fields.writeText(MessageKind.PROBE.open(), request.name()).writeBoolean(request.isSnapshot()),
                MessageKind.FOUND,
                then,
                otherwise));
    }

    private void fetch(Wanted wanted) {
        probes.forEach(Inquiry::end);
        transfer.identify(wanted.root());
        swarm = new Swarm(engine, this, transfer, wanted, request.bytesPerSec());
        swarm.start(request.peers(), hasBegun);
    }

    private void compare(Target wanted, Iterator<Path> lookalikes) {
        if (isEnded) {
            return;
        }
        if (!lookalikes.hasNext()) {
            lane.submit(() -> openStaging(wanted), staging -> onStaged(wanted, staging));
            return;
        }
        Path existing = lookalikes.next();
        transfer.enter(TransferStatus.State.VERIFYING);
        FileCheck.start(
                engine,
                wanted.manifest,
                wanted.entry,
                existing,
                damaged -> !isEnded && damaged.isEmpty(),
                damaged -> {
                    if (!damaged.isEmpty()) {
                        compare(wanted, lookalikes);
                    } else if (!isEnded) {
                        lane.run(() -> checkArchive(existing), () -> {
                            resume(wanted.entry.size());
                            complete(new Placement(existing.toString(), Placement.ALREADY_THERE));
                        });
                    }
                },
                this::stop);
    }

    private Staging openStaging(Target wanted) throws IOException {
        toClose = Staging.open(
                destination, BlockFile.keyOf(wanted.manifest.root()), new FileTable(List.of(wanted.entry)));
        return toClose;
    }

    private void onStaged(Target wanted, Staging staging) {
        if (!isEnded) {
            transfer.warn(staging.warning());
            resume(staging.heldBytes());
            file = new BlockFile(
                    wanted.manifest, staging, newLane(), lane, new Checkpointer(staging, newLane(), engine.loop()));
            Objects.requireNonNull(swarm).fill(file);
        }
    }

    private Lane newLane() {
        return engine.lane(request.directory(), this::stop);
    }

    private void resume(long heldBytes) {
        transfer.resume(heldBytes);
        engine.counters().resumedBytes.add(heldBytes);
    }

    private void onChecked(Target whole, BlockFile fetched, Path part, BitSet damaged) {
        if (isEnded) {
            return;
        }
        if (damaged.isEmpty()) {
            lane.submit(() -> publish(fetched.staging(), part), outcome -> onPublished(whole, outcome));
            return;
        }
        fetched.forget(damaged);
        if (++refetches > MAX_REFETCHES) {
            stop(new Failure(
                    Failure.Kind.DISK,
                    request.directory() + " does not give back what was written to it; check the disk"));
            return;
        }
        transfer.warn(
                damaged.cardinality() + " blocks of the partial file were damaged on disk, and are fetched again");
        transfer.resume(fetched.staging().heldBytes());
        hasBegun = true;
        fetch(Objects.requireNonNull(swarm).wanted());
        Objects.requireNonNull(swarm).fill(fetched);
    }

    private Placement publish(Staging staging, Path part) throws IOException {
        try {
            checkArchive(part);
        } catch (Failure cutOff) {
            staging.discard();
            throw cutOff;
        }
        return staging.publish();
    }

    /** Only if the peer that named the root has not: an older one does not, and none is asked after a restart. */
    private void checkArchive(Path path) throws IOException {
        if (request.isSnapshot() && !isKnownWhole) {
            Archive.requireWhole(path, request.name());
        }
    }

    private void onPublished(Target whole, Placement outcome) {
        engine.lane(outcome.path(), ignored -> {})
                .submit(
                        () -> LocalFile.of(Path.of(outcome.path()).toRealPath(), whole.entry.path()),
                        published -> manifests.remember(published, whole.manifest, request.isSnapshot()));
        complete(outcome);
    }

    private void complete(Placement outcome) {
        release(null, () -> {});
        if (request.isSnapshot()) {
            lane.finish(
                    () -> new SnapshotFolder(request.directory()).removeStumpOf(Path.of(outcome.path())),
                    () -> transfer.complete(outcome));
        } else {
            transfer.complete(outcome);
        }
    }

    private void stop(Failure reason) {
        release(reason, () -> transfer.fail(reason));
    }

    private void release(@Nullable Failure reason, Runnable then) {
        if (isEnded) {
            return;
        }
        isEnded = true;
        probes.forEach(Inquiry::end);
        if (swarm != null) {
            swarm.dismiss(reason);
        }
        if (file != null) {
            file.close();
        }
        lane.finish(this::closeStaging, then);
    }

    private void closeStaging() throws IOException {
        if (toClose != null) {
            toClose.close();
        }
    }
}
