package dev.shredmesh.transfer.file.disk;

import dev.shredmesh.transfer.file.engine.Lane;
import dev.shredmesh.transfer.link.Loop;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Saves a checkpoint beside the writing, each second or 256 MiB. The disk so works all along, and the last fsync is short.
 * The loop owns it.
 */
public final class Checkpointer {
    private static final long INTERVAL_NS = TimeUnit.SECONDS.toNanos(1);
    private static final long INTERVAL_BYTES = 256 << 20;

    /** With more, a second's worth takes long to force, so it saves five times as often. */
    private static final int MANY_FILES = 1000;

    private final Staging staging;
    private final Lane lane;
    private final Loop loop;
    private long heldBytes;
    private long savedBytes;
    private boolean isSaving;
    private Loop.@Nullable Timer timer;

    public Checkpointer(Staging staging, Lane lane, Loop loop) {
        this.staging = staging;
        this.lane = lane;
        this.loop = loop;
        this.heldBytes = staging.heldBytes();
        this.savedBytes = heldBytes;
    }

    public void onHeld(long bytes) {
        heldBytes = bytes;
        if (isSaving || heldBytes == savedBytes) {
            return;
        }
        if (heldBytes - savedBytes >= INTERVAL_BYTES) {
            save();
        } else if (timer == null) {
            timer = loop.schedule(staging.fileCount() > MANY_FILES ? INTERVAL_NS / 5 : INTERVAL_NS, this::save);
        }
    }

    private void save() {
        if (timer != null) {
            timer.cancel();
            timer = null;
        }
        isSaving = true;
        savedBytes = heldBytes;
        lane.run(staging::save, () -> {
            isSaving = false;
            onHeld(heldBytes);
        });
    }
}
