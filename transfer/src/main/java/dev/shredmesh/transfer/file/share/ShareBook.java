package dev.shredmesh.transfer.file.share;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.shredmesh.transfer.VersionedJson;
import dev.shredmesh.transfer.file.disk.SafePath;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** The shares, kept in the data directory. Any thread may use it; one process at a time. */
public final class ShareBook {
    private static final int MAX_SHARES = 1024;
    private static final String LIST = "shares";

    private final Path file;
    private volatile List<Share> shares = List.of();

    /** Empty until it is {@link #load}ed. */
    public ShareBook(Path dataDirectory) {
        this.file = dataDirectory.resolve("shares.json");
    }

    public Path file() {
        return file;
    }

    public synchronized void load() throws IOException {
        shares = VersionedJson.read(file, LIST, ShareBook::parse);
    }

    public List<Share> all() {
        return shares;
    }

    /** Replaces the share of the same path. Throws {@link IllegalArgumentException} if another has the name. */
    public synchronized void add(Share share) throws IOException {
        List<Share> next = new ArrayList<>(shares);
        next.removeIf(old -> old.path().equals(share.path()));
        for (Share other : next) {
            if (other.name().equals(share.name())) {
                throw new IllegalArgumentException(
                        other.path() + " is already shared as " + other.name() + "; give this one another --name");
            }
        }
        if (next.size() == MAX_SHARES) {
            throw new IllegalArgumentException(
                    "there are " + MAX_SHARES + " shares already; share a directory instead");
        }
        next.add(share);
        save(next);
    }

    public synchronized void remove(Share share) throws IOException {
        save(shares.stream().filter(other -> !other.equals(share)).toList());
    }

    private void save(List<Share> next) throws IOException {
        VersionedJson.write(file, LIST, next, (share, json) -> {
            ArrayNode peers = json.put("name", share.name())
                    .put("path", share.path().toString())
                    .putArray("peers");
            share.peers().stream().sorted().forEach(peer -> peers.add(peer.toString()));
        });
        shares = List.copyOf(next);
    }

    /** A missing list of peers is damage, and must not be read as "everyone". */
    private static Share parse(JsonNode json) {
        Path path = Path.of(json.path("path").asText());
        if (!path.isAbsolute()
                || !json.path("peers").isArray()
                || !SafePath.isSafe(json.path("name").asText())) {
            throw new IllegalArgumentException("a share needs a name, an absolute path and a list of peers");
        }
        Set<Pubkey> peers = json.path("peers")
                .valueStream()
                .map(peer -> Pubkey.parse(peer.asText()))
                .collect(Collectors.toSet());
        return new Share(json.path("name").asText(), path, peers);
    }
}
