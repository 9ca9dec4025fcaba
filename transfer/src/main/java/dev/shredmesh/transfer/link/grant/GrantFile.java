package dev.shredmesh.transfer.link.grant;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.transfer.VersionedJson;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The ledger on disk. Saves run off the loop, and one that is overtaken by a newer one is skipped. */
public final class GrantFile {
    private static final Logger LOG = LoggerFactory.getLogger(GrantFile.class);
    private static final String LIST = "grants";

    private final Path file;
    private final Executor disk;
    private final AtomicReference<@Nullable List<Grant>> unsaved = new AtomicReference<>();
    private boolean isFailing;

    public GrantFile(Path dataDirectory, Executor disk) {
        this.file = dataDirectory.resolve("grants.json");
        this.disk = disk;
    }

    public Path file() {
        return file;
    }

    public List<Grant> load() throws IOException {
        return VersionedJson.read(
                file,
                LIST,
                entry -> new Grant(
                        Pubkey.parse(entry.path("peer").asText()),
                        count(entry, "budget_bytes"),
                        count(entry, "used_bytes"),
                        count(entry, "expires_at_ms")));
    }

    public void saveLater(List<Grant> grants) {
        unsaved.set(grants);
        disk.execute(this::trySave);
    }

    /** Returns once the newest ledger is on disk. */
    public synchronized void save() throws IOException {
        List<Grant> grants = unsaved.get();
        if (grants != null) {
            VersionedJson.write(file, LIST, grants, (grant, json) -> json.put(
                            "peer", grant.peer().toString())
                    .put("budget_bytes", grant.budgetBytes())
                    .put("used_bytes", grant.usedBytes())
                    .put("expires_at_ms", grant.expiresAtMs()));
            unsaved.compareAndSet(grants, null);
        }
    }

    /** As {@link #save}, but a failure is logged, once for each run of them. */
    public synchronized void trySave() {
        try {
            save();
            isFailing = false;
        } catch (IOException e) {
            if (!isFailing) {
                LOG.error("cannot save {}, so a restart would forget recent use: {}", file, e.toString());
            }
            isFailing = true;
        }
    }

    private static long count(JsonNode entry, String name) {
        JsonNode value = entry.path(name);
        if (!value.isIntegralNumber() || !value.canConvertToLong() || value.longValue() < 0) {
            throw new IllegalArgumentException(name + " is not a count");
        }
        return value.longValue();
    }
}
