package dev.shredmesh.transfer.file.engine;

import dev.shredmesh.transfer.link.Loop;
import java.util.ArrayDeque;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** Every transfer that is under way, and the latest that have ended. The loop owns it. */
public final class TransferList {
    private static final int MAX_ENDED = 200;

    private final Map<String, Transfer> byId = new LinkedHashMap<>();
    private final Queue<String> ended = new ArrayDeque<>();
    private final Loop loop;
    private final TransferCounters counters;
    private final RandomGenerator random;
    private final AtomicInteger active = new AtomicInteger();

    public TransferList(Loop loop, TransferCounters counters, RandomGenerator random) {
        this.loop = loop;
        this.counters = counters;
        this.random = random;
    }

    public String newId() {
        String id;
        do {
            id = HexFormat.of().toHexDigits(random.nextInt());
        } while (byId.containsKey(id));
        return id;
    }

    /** The stopper ends the transfer, now or soon, with the failure that it is given. */
    public Transfer add(String id, TransferStatus.Kind kind, String name, Consumer<Failure> stopper) {
        Transfer transfer = new Transfer(id, kind, Fields.printable(name), loop, stopper);
        byId.put(id, transfer);
        active.incrementAndGet();
        transfer.whenEnded(() -> retire(transfer));
        return transfer;
    }

    public Optional<Transfer> find(String id) {
        return Optional.ofNullable(byId.get(id));
    }

    /** Oldest first. */
    public List<Transfer> all() {
        return List.copyOf(byId.values());
    }

    /** Any thread may ask. */
    public int activeCount() {
        return active.get();
    }

    private void retire(Transfer transfer) {
        active.decrementAndGet();
        Failure failure = transfer.failure();
        if (failure == null) {
            counters.completed.increment(transfer.kind());
        } else {
            counters.failures.increment(failure.kind());
        }
        ended.add(transfer.id());
        if (ended.size() > MAX_ENDED) {
            byId.remove(ended.remove());
        }
    }
}
