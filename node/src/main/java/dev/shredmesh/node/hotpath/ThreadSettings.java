package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.net.LibC;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.settings.Values;
import java.util.BitSet;
import java.util.Optional;
import java.util.function.Function;

/** How the hot path uses the cores and the kernel's buffers. */
record ThreadSettings(
        Threading threading,
        Idle idle,
        Optional<Integer> receiverCore,
        Optional<Integer> relayCore,
        boolean hasRightOfWay,
        int receiveBufferBytes,
        int batchSize,
        int queueCapacity) {
    static final String RECEIVER_CORE = "SOF_UDP_RECEIVER_CORE";
    static final String RELAY_CORE = "SOF_RELAY_CORE";

    /** Counted once: the JVM counts the asking thread's, and the one that reloads has been moved off the pinned cores. */
    private static final int CORES = Runtime.getRuntime().availableProcessors();

    private static final int CORES_FOR_DEDICATED = 8;

    enum Threading {
        SHARED,
        DEDICATED
    }

    /** The cores that hot threads are pinned to. */
    BitSet pinnedCores() {
        BitSet cores = new BitSet();
        receiverCore.ifPresent(cores::set);
        if (threading == Threading.DEDICATED || cores.isEmpty()) {
            relayCore.ifPresent(cores::set);
        }
        return cores;
    }

    static ThreadSettings of(Settings settings) {
        Function<String, Integer> core = text -> (int) Values.whole(text, 0, LibC.MAX_CORE);
        return new ThreadSettings(
                settings.computed(
                        "SOF_THREADING",
                        "dedicated from 8 cores",
                        () -> CORES >= CORES_FOR_DEDICATED ? Threading.DEDICATED : Threading.SHARED,
                        text -> Values.choice(text, Threading.class),
                        "shared: one thread receives, verifies and forwards. dedicated: receiving has its own."),
                settings.choice(
                        "SOF_IDLE_STRATEGY",
                        Idle.SLEEP,
                        "How the hot threads wait: sleep, backoff, yield or spin. Spinning takes a whole core each."),
                settings.optional(
                        RECEIVER_CORE, core, "Pins the thread that receives; when shared, the one hot thread."),
                settings.optional(
                        RELAY_CORE,
                        core,
                        "Pins the thread that verifies and forwards; when shared, SOF_UDP_RECEIVER_CORE wins."),
                settings.bool(
                        "SOF_RELAY_RIGHT_OF_WAY",
                        true,
                        "Other threads leave the pinned cores. With none pinned, the hot threads get a higher priority where that is allowed."),
                (int) settings.bytes(
                        "SOF_UDP_RCVBUF",
                        64 << 20,
                        4096,
                        1_000_000_000,
                        "The receive buffer of each socket that takes shreds."),
                settings.integer("SOF_UDP_BATCH_SIZE", 64, 1, 1024, "Datagrams taken in one system call."),
                settings.integer(
                        "SOF_INGEST_QUEUE_CAPACITY",
                        16_384,
                        64,
                        ShredQueue.MAX_CAPACITY,
                        "Datagrams that may wait between the dedicated threads."));
    }
}
