package dev.shredmesh.node.feature.journal;

import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.hotpath.Outlet;
import dev.shredmesh.node.platform.settings.Settings;
import java.nio.file.Path;
import java.util.Optional;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.SleepingMillisIdleStrategy;
import org.jspecify.annotations.Nullable;

/** Writes every admitted shred to disk, on a thread of its own, when the operator names a directory. */
public final class JournalService implements Service {
    public static final String DIRECTORY = "SOF_JOURNAL_DIR";

    private static final int BATCH = 256;

    /** The journal is in no hurry, so the relay never pays to wake it. */
    private static final long SLEEP_MS = 10;

    private final Optional<Path> directory;
    private final JournalLimits limits;
    private final int queueCapacity;
    private @Nullable Scribe scribe;

    public JournalService(Settings settings) {
        directory = directory(settings);
        limits = JournalLimits.read(settings);
        queueCapacity = settings.integer(
                "SOF_JOURNAL_QUEUE_CAPACITY",
                16_384,
                256,
                1 << 19,
                "Shreds that may wait for the disk before the journal loses any.");
    }

    public static Optional<Path> directory(Settings settings) {
        return settings.path(DIRECTORY, "Directory of the journal of shreds. Without it there is no journal.");
    }

    /** Empty when there is no journal. */
    public Optional<Path> directory() {
        return directory;
    }

    @Override
    public void open(Host host) {
        if (directory.isEmpty()) {
            return;
        }
        JournalWriter writer = new JournalWriter(directory.get(), limits, JournalWriter.Machine.REAL, host.metrics());
        scribe = new Scribe(host.hotPath().newOutlet("journal", queueCapacity, Outlet.WHOLE), writer);
        writer.open();
        host.threads().addBlocking(scribe, new SleepingMillisIdleStrategy(SLEEP_MS));
        host.status().section("journal", scribe::status);
        host.status().warnings(() -> writer.problem().map(problem -> "The journal is paused: " + problem + ".").stream()
                .toList());
    }

    @Override
    public void close() {
        if (scribe != null) {
            scribe.finish();
        }
    }

    /** What {@code status} shows. The dropped are those that met a full queue or a paused journal. */
    private record Report(String directory, long records, long dropped, long bytes, boolean paused) {}

    /** Moves shreds from the outlet to the writer. */
    private static final class Scribe implements Agent {
        private final Outlet outlet;
        private final JournalWriter writer;
        private volatile boolean isRunning;

        Scribe(Outlet outlet, JournalWriter writer) {
            this.outlet = outlet;
            this.writer = writer;
        }

        @Override
        public void onStart() {
            isRunning = true;
        }

        @Override
        public int doWork() {
            writer.upkeep();
            return outlet.poll(writer, BATCH);
        }

        @Override
        public void onClose() {
            isRunning = false;
        }

        @Override
        public String roleName() {
            return "journal";
        }

        Report status() {
            return new Report(
                    writer.directory().toString(),
                    writer.records(),
                    writer.dropped() + outlet.dropped(),
                    writer.bytes(),
                    writer.problem().isPresent());
        }

        /** The relay has stopped, so this is the last of the queue. A thread that hangs on the disk keeps its writer. */
        void finish() {
            if (!isRunning) {
                int count;
                do {
                    count = outlet.poll(writer, BATCH);
                } while (count > 0);
                writer.close();
            }
        }
    }
}
