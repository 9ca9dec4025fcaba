package dev.shredmesh.node.feature.file;

import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.share.Share;
import dev.shredmesh.transfer.file.share.ShareBook;
import dev.shredmesh.transfer.link.peer.PeerBook;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** Adds, removes and lists shares: for the running node, or for the command itself while no node runs. */
public final class Shares {
    private final ShareBook book;
    private final PeerBook peers;

    /** What {@code share} does. */
    public enum Action {
        ADD,
        REMOVE,
        LIST
    }

    /**
     * One {@code share} command.
     *
     * @param path absolute
     * @param name the share's name; when removing, it is tried before the path
     */
    public record Edit(Action action, String path, String name, List<String> peers) {}

    /**
     * A share as it is listed.
     *
     * @param peers empty for all
     */
    public record Row(String name, String path, List<String> peers) {}

    public Shares(ShareBook book, PeerBook peers) {
        this.book = book;
        this.peers = peers;
        load(book);
    }

    static void load(ShareBook book) {
        try {
            book.load();
        } catch (IOException e) {
            throw UserException.of(book.file(), e);
        }
    }

    static Pubkey keyOf(PeerBook peers, String name) {
        return peers.find(name)
                .orElseThrow(() -> new UserException("no peer is named " + name
                        + "; see 'shredmesh peer list', or add it with 'shredmesh peer add'"))
                .key();
    }

    /** Returns the share that was added or removed, or all of them. */
    public List<Row> apply(Edit edit, Consumer<Share> onAdded) {
        try {
            List<Share> shown =
                    switch (edit.action) {
                        case ADD -> List.of(add(edit, onAdded));
                        case REMOVE -> List.of(remove(edit));
                        case LIST -> book.all();
                    };
            return shown.stream()
                    .map(share -> new Row(
                            share.name(),
                            share.path().toString(),
                            share.peers().stream().map(peers::nameOf).sorted().toList()))
                    .toList();
        } catch (IOException e) {
            throw UserException.of(book.file(), e);
        } catch (IllegalArgumentException | Failure e) {
            throw new UserException(String.valueOf(e.getMessage()), e);
        }
    }

    private Share add(Edit edit, Consumer<Share> onAdded) throws IOException {
        Path real;
        try {
            real = Path.of(edit.path).toRealPath();
        } catch (IOException e) {
            throw UserException.of(edit.path, e);
        }
        if (!(Files.isRegularFile(real) || Files.isDirectory(real)) || !Files.isReadable(real)) {
            throw new UserException(edit.path + " is not a file or directory that the node's user can read");
        }
        Share share = new Share(
                edit.name,
                real,
                edit.peers.stream().map(name -> keyOf(peers, name)).collect(Collectors.toSet()));
        book.add(share);
        onAdded.accept(share);
        return share;
    }

    private Share remove(Edit edit) throws IOException {
        Path given = Path.of(edit.path);
        Path real = Files.exists(given) ? given.toRealPath() : given;
        Share share = book.all().stream()
                .filter(candidate -> candidate.name().equals(edit.name))
                .findAny()
                .or(() -> book.all().stream()
                        .filter(candidate -> candidate.path().equals(real))
                        .findAny())
                .orElseThrow(() -> new UserException(edit.name + " is not shared; see 'shredmesh share list'"));
        book.remove(share);
        return share;
    }
}
