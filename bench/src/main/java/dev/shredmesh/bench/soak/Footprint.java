package dev.shredmesh.bench.soak;

import dev.shredmesh.bench.rig.Subject;
import java.io.IOException;
import java.nio.file.Path;

/** What a node holds after a full collection. */
record Footprint(long heapMb, long directMb, long anonymousMb, long threads, long descriptors) {
    private static final long MB = 1_000_000;

    static Footprint of(Subject node) throws IOException, InterruptedException {
        new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
                        Long.toString(node.pid()),
                        "GC.run")
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start()
                .waitFor();
        return new Footprint(
                (long) node.metric("sof_jvm_heap_live_bytes") / MB,
                (long) node.metric("sof_jvm_direct_bytes") / MB,
                node.anonymousBytes() / MB,
                (long) node.metric("sof_jvm_threads"),
                (long) node.metric("sof_process_open_fds"));
    }

    /** The slack is what one transfer and one connection hold. A leak of a byte for each shred exceeds it in ten minutes. */
    boolean hasGrownFrom(Footprint early) {
        return heapMb > early.heapMb + 24
                || directMb > early.directMb + 24
                || anonymousMb > early.anonymousMb + 64
                || threads > early.threads + 4
                || descriptors > early.descriptors + 8;
    }
}
