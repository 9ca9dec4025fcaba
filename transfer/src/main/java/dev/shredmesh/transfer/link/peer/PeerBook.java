package dev.shredmesh.transfer.link.peer;

import dev.shredmesh.transfer.VersionedJson;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** The added peers, as last read from their file. Any thread may ask. Names ignore case. */
public final class PeerBook {
    public static final int MAX_PEERS = 1024;

    private static final String LIST = "peers";

    private final Path file;
    private volatile List<KnownPeer> peers = List.of();

    /** Empty until it is {@link #reload}ed. */
    public PeerBook(Path dataDirectory) {
        this.file = dataDirectory.resolve("peers.json");
    }

    public Path file() {
        return file;
    }

    public synchronized void reload() throws IOException {
        peers = VersionedJson.read(
                file,
                LIST,
                entry -> new KnownPeer(
                        entry.path("name").asText(),
                        Pubkey.parse(entry.path("key").asText()),
                        entry.path("address").textValue()));
    }

    public List<KnownPeer> all() {
        return peers;
    }

    /** By name, or else by base58 key. */
    public Optional<KnownPeer> find(String nameOrKey) {
        return first(peer -> peer.name().equalsIgnoreCase(nameOrKey))
                .or(() -> first(peer -> peer.key().toString().equals(nameOrKey)));
    }

    public Optional<KnownPeer> find(Pubkey key) {
        return first(peer -> peer.key().equals(key));
    }

    /** The name, or the key of a peer that was not added. */
    public String nameOf(Pubkey key) {
        return find(key).map(KnownPeer::name).orElseGet(key::toString);
    }

    /** Adds a peer, or gives one a new address. Throws {@link IllegalArgumentException} if the name or key is taken. */
    public void add(KnownPeer peer) throws IOException {
        edit(list -> {
            list.removeIf(old -> old.key().equals(peer.key()) && old.name().equalsIgnoreCase(peer.name()));
            for (KnownPeer old : list) {
                if (old.key().equals(peer.key()) || old.name().equalsIgnoreCase(peer.name())) {
                    throw new IllegalArgumentException("%s is already added with key %s; run 'peer remove %s' first"
                            .formatted(old.name(), old.key(), old.name()));
                }
            }
            if (list.size() >= MAX_PEERS) {
                throw new IllegalArgumentException("there are " + MAX_PEERS + " peers already; remove one first");
            }
            list.add(peer);
        });
    }

    /** Throws {@link IllegalArgumentException} if there is no such peer. */
    public void remove(String nameOrKey) throws IOException {
        edit(list -> list.remove(find(nameOrKey)
                .orElseThrow(
                        () -> new IllegalArgumentException("no peer is named " + nameOrKey + "; see 'peer list'"))));
    }

    private Optional<KnownPeer> first(Predicate<KnownPeer> test) {
        return peers.stream().filter(test).findFirst();
    }

    /** Under a lock, since several commands may run at once. */
    private synchronized void edit(Consumer<List<KnownPeer>> change) throws IOException {
        try (FileChannel lock = FileChannel.open(
                file.resolveSibling("peers.lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
            lock.lock();
            reload();
            List<KnownPeer> list = new ArrayList<>(peers);
            change.accept(list);
            VersionedJson.write(file, LIST, list, (peer, json) -> json.put("name", peer.name())
                    .put("key", peer.key().toString())
                    .put("address", peer.address()));
            peers = List.copyOf(list);
        }
    }
}
