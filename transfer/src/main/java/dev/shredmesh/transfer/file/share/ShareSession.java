package dev.shredmesh.transfer.file.share;

import dev.shredmesh.transfer.file.disk.LocalFile;
import dev.shredmesh.transfer.file.disk.SafePath;
import dev.shredmesh.transfer.file.engine.Conversation;
import dev.shredmesh.transfer.file.engine.Engine;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Fields;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.transfer.file.engine.Slots;
import dev.shredmesh.transfer.link.Stream;
import dev.shredmesh.wire.key.Pubkey;
import io.netty.buffer.ByteBuf;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One request of a peer: for a listing, for the root of a name, or for the manifest and then the blocks of a root. */
final class ShareSession extends Conversation {
    private static final int MAX_LISTING_BYTES = 8 << 20;

    /** How many files of the right size are hashed in search of a root. */
    private static final int MAX_CANDIDATES = 4;

    private final ShareServer server;
    private Runnable releaseSlot = () -> {};
    private boolean isAsked;
    private @Nullable BlockServer blocks;

    ShareSession(Engine engine, ShareServer server) {
        super(engine);
        this.server = server;
    }

    @Override
    protected void receive(MessageKind type, ByteBuf body) {
        if (!isAsked) {
            isAsked = true;
            onRequest(type, body);
        } else if (blocks != null && type == MessageKind.BLOCK_REQUEST) {
            blocks.onRequest(body.readInt());
        } else if (blocks != null && type == MessageKind.DONE) {
            end();
            releaseSlot.run();
            blocks.close(null);
        } else {
            throw type.unexpected();
        }
    }

    @Override
    public void onWritable(Stream stream) {
        if (blocks != null) {
            blocks.serve();
        }
    }

    @Override
    protected void onFailure(Failure failure) {
        releaseSlot.run();
        if (blocks != null) {
            blocks.close(failure);
        } else if (failure.kind() != Failure.Kind.LOST) {
            engine.counters().refusals.increment(failure.kind());
        }
    }

    private void onRequest(MessageKind type, ByteBuf body) {
        switch (type) {
            case BROWSE -> {
                MessageKind.readVersion(body);
                withCatalog(server.queries, this::list);
            }
            case PROBE -> {
                MessageKind.readVersion(body);
                String name = Fields.readText(body);
                boolean mustBeWhole = body.isReadable() && body.readBoolean();
                withCatalog(server.queries, catalog -> probe(catalog.find(name), mustBeWhole));
            }
            case FETCH -> {
                Wanted wanted = Wanted.read(body);
                withCatalog(server.downloads, catalog -> search(candidates(catalog, wanted), wanted));
            }
            default -> throw type.unexpected();
        }
    }

    private void withCatalog(Slots slots, Consumer<Catalog> then) {
        Pubkey peer = stream().peer();
        slots.take(peer);
        releaseSlot = () -> slots.release(peer);
        List<Share> shares = server.sharesOf(peer);
        engine.lane("the shares", this::fail).submit(() -> Catalog.of(shares), catalog -> {
            try {
                if (!isEnded()) {
                    then.accept(catalog);
                }
            } catch (Failure failure) {
                fail(failure);
            }
        });
    }

    private void answer(ByteBuf message) {
        if (!isEnded()) {
            releaseSlot.run();
        }
        endWith(message);
    }

    private void list(Catalog catalog) {
        ByteBuf listing = MessageKind.LISTING.begin().writeBoolean(false);
        Iterator<LocalFile> files = catalog.files().iterator();
        while (files.hasNext() && listing.readableBytes() < MAX_LISTING_BYTES - (8 << 10)) {
            files.next().entry().write(listing);
        }
        answer(listing.setBoolean(1, files.hasNext() || catalog.files().size() >= Catalog.MAX_FILES));
    }

    private void probe(LocalFile file, boolean mustBeWhole) {
        Runnable identify = () -> server.manifests.get(
                file,
                manifest -> answer(Fields.writeHash(file.entry().write(MessageKind.FOUND.begin()), manifest.root())
                        .writeBoolean(mustBeWhole)),
                this::fail);
        if (mustBeWhole) {
            server.manifests.requireWhole(file, identify, this::fail);
        } else {
            identify.run();
        }
    }

    /** Those known to have the root, then those with the name, then any other of the size. */
    private Iterator<LocalFile> candidates(Catalog catalog, Wanted wanted) {
        List<LocalFile> sized = catalog.files().stream()
                .filter(file -> wanted.size() == Wanted.ANY_SIZE || file.entry().size() == wanted.size())
                .toList();
        Set<LocalFile> candidates = new LinkedHashSet<>();
        sized.stream()
                .filter(file -> server.manifests.isKnownAs(file, wanted.root()))
                .forEach(candidates::add);
        for (String name : List.of(wanted.name(), SafePath.lastName(wanted.name()))) {
            catalog.named(name).stream()
                    .limit(MAX_CANDIDATES)
                    .filter(sized::contains)
                    .forEach(candidates::add);
        }
        if (wanted.size() != Wanted.ANY_SIZE) {
            candidates.addAll(sized);
        }
        return candidates.stream().limit(MAX_CANDIDATES).toList().iterator();
    }

    private void search(Iterator<LocalFile> candidates, Wanted wanted) {
        if (isEnded()) {
            return;
        }
        if (!candidates.hasNext()) {
            fail(new Failure(
                    Failure.Kind.NOT_FOUND, "no file with that root hash is shared with you; its copy may differ"));
            return;
        }
        LocalFile file = candidates.next();
        server.manifests.get(
                file,
                manifest -> {
                    if (!manifest.root().equals(wanted.root())) {
                        search(candidates, wanted);
                    } else if (!isEnded()) {
                        blocks = new BlockServer(
                                engine, this, file, manifest, () -> isStillShared(file), wanted.compress());
                        blocks.sendManifest();
                    }
                },
                failure -> {
                    if (candidates.hasNext()) {
                        search(candidates, wanted);
                    } else {
                        fail(failure);
                    }
                });
    }

    private boolean isStillShared(LocalFile file) {
        return server.sharesOf(stream().peer()).stream()
                .anyMatch(share -> file.path().startsWith(share.path()));
    }
}
