package dev.shredmesh.node.feature.file;

import dev.shredmesh.node.feature.link.LinkService;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.transfer.file.FileEngines;
import dev.shredmesh.transfer.file.FileSettings;
import dev.shredmesh.transfer.file.chunk.Rehearsal;
import dev.shredmesh.transfer.file.engine.Workers;
import dev.shredmesh.transfer.file.share.ShareBook;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** File transfers. Until the node has a peer it has no thread and no buffer. */
public final class FileService implements Service {
    private static final String RATE = "SOF_TRANSFER_MAX_BYTES_PER_SEC";
    private static final int WORKER_THREADS = 4;
    private static final Duration STOP_WAIT = Duration.ofSeconds(10);

    private final Optional<Path> receiveDirectory;
    private volatile long bytesPerSec;
    private final LinkService links;
    private @Nullable Running running;

    private record Running(ExecutorService threads, Workers workers, OnLoop loop, FileEngines engines, Orders orders) {}

    public FileService(Settings settings, LinkService links) {
        this.links = links;
        receiveDirectory = settings.path(
                "SOF_RECEIVE_DIR",
                "Where sent and downloaded files land. Without it, 'received' in the data directory.");
        bytesPerSec = rateOf(settings);
    }

    private static long rateOf(Settings settings) {
        return settings.value(
                RATE,
                "0",
                Rates::parse,
                "The most file bytes a second that all transfers together send, and that they receive, such as 100MB. 0 is no limit.");
    }

    @Override
    public void checkState(Path dataDir) {
        Shares.load(new ShareBook(dataDir));
        Orders.check(dataDir);
    }

    @Override
    public void open(Host host) {
        ShareBook book = new ShareBook(host.dataDir());
        Shares shares = new Shares(book, links.peers());
        ThreadPoolExecutor threads = new ThreadPoolExecutor(
                WORKER_THREADS,
                WORKER_THREADS,
                30,
                TimeUnit.SECONDS,
                new LinkedBlockingQueue<>(),
                Threads.daemons("transfer-worker"));
        threads.allowCoreThreadTimeOut(true);
        Workers workers = new Workers(threads);
        Path received =
                receiveDirectory.orElse(host.dataDir().resolve("received")).toAbsolutePath();
        FileEngines engines = new FileEngines(
                new FileSettings(received, bytesPerSec),
                new FileEngines.Surroundings(
                        links.links(),
                        workers,
                        links.peers()::nameOf,
                        book::all,
                        host.metrics(),
                        new SplittableRandom()));
        OnLoop loop = new OnLoop(links.links().loop());
        Orders orders = new Orders(host.dataDir(), engines, loop, threads, links.peers(), received);
        running = new Running(threads, workers, loop, engines, orders);
        TransferCommands commands = new TransferCommands(engines, loop, orders, shares, links.peers());
        commands.register(host.control());
        host.status()
                .section(
                        "transfers",
                        () -> new Section(
                                received.toString(),
                                bytesPerSec,
                                book.all().size(),
                                engines.transfers().activeCount() == 0 ? List.of() : commands.activeRows()));
        loop.run(engines::start);
        host.reloads().on(Set.of(RATE), next -> {
            long rate = rateOf(next);
            return () -> {
                bytesPerSec = rate;
                loop.run(() -> engines.limit(rate));
            };
        });
        AtomicBoolean isRehearsed = new AtomicBoolean();
        host.threads().everySecond(() -> {
            if (engines.transfers().activeCount() > 0) {
                loop.run(orders::noteProgress);
            }
            if (!links.peers().all().isEmpty() && !isRehearsed.getAndSet(true)) {
                threads.execute(Rehearsal::run);
            }
        });
    }

    @Override
    public void start() {
        Objects.requireNonNull(running).orders.resumeUnfinished();
    }

    @Override
    public void close() {
        Running stopping = running;
        if (stopping == null) {
            return;
        }
        try {
            stopping.orders.keepUnfinished();
            stopping.loop.call(() -> {
                stopping.engines.close();
                return true;
            });
            long deadlineNs = System.nanoTime() + STOP_WAIT.toNanos();
            while (!stopping.loop.call(stopping.workers::isIdle) && System.nanoTime() - deadlineNs < 0) {
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(5));
            }
            stopping.threads.shutdown();
            stopping.threads.awaitTermination(1, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private record Section(String receiveDir, long maxBytesPerSec, int shares, List<TransferRow> active) {}
}
