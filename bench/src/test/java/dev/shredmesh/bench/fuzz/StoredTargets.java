package dev.shredmesh.bench.fuzz;

import dev.shredmesh.transfer.file.share.ShareBook;
import dev.shredmesh.transfer.link.grant.GrantFile;
import dev.shredmesh.transfer.link.peer.PeerBook;
import dev.shredmesh.wire.fixture.TestKeys;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The lists that a node keeps in its data directory. The only way to refuse one is an {@link IOException} of one line. */
final class StoredTargets implements FuzzTarget {
    private static final String KEY = TestKeys.cheapSigner(1).pubkey().toString();

    private final ScratchFile file = new ScratchFile();
    private final String name;
    private final String entry;
    private final Loader loader;
    private Path directory;

    private interface Loader {
        void load(Path directory) throws IOException;
    }

    private StoredTargets(String name, String entry, Loader loader) {
        this.name = name;
        this.entry = entry;
        this.loader = loader;
    }

    static FuzzTarget peers() {
        return new StoredTargets(
                "peers", "'name':'fra','key':'KEY','address':'a:1'", directory -> new PeerBook(directory).reload());
    }

    static FuzzTarget grants() {
        return new StoredTargets(
                "grants",
                "'peer':'KEY','budget_bytes':5,'used_bytes':1,'expires_at_ms':9223372036854775807",
                directory -> new GrantFile(directory, Runnable::run).load());
    }

    static FuzzTarget shares() {
        return new StoredTargets(
                "shares", "'name':'a/b','path':'/c','peers':['KEY']", directory -> new ShareBook(directory).load());
    }

    @Override
    public List<byte[]> seeds() {
        return List.of("{'version':1,'%s':[{%s}]}"
                .formatted(name, entry)
                .replace('\'', '"')
                .replace("KEY", KEY)
                .getBytes(StandardCharsets.UTF_8));
    }

    @Override
    public boolean run(byte[] input) throws IOException {
        Path path = file.holding(input);
        if (directory == null) {
            directory = Files.createTempDirectory("fuzz");
            directory.toFile().deleteOnExit();
            Files.createLink(directory.resolve(name + ".json"), path).toFile().deleteOnExit();
        }
        try {
            loader.load(directory);
            return true;
        } catch (IOException refused) {
            if (refused.getMessage().lines().count() != 1) {
                throw new AssertionError("not one line", refused);
            }
            return false;
        }
    }
}
