package dev.shredmesh.node.platform.thread;

import static java.util.Objects.requireNonNullElse;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A thread of this process as Linux sees it, which includes the JVM's own. Its name is cut to 15 characters. */
record Task(int id, String name) {
    private static final Path TASKS = Path.of("/proc/self/task");

    static List<Task> all() {
        List<Task> tasks = new ArrayList<>();
        for (File task : requireNonNullElse(TASKS.toFile().listFiles(), new File[0])) {
            try {
                tasks.add(new Task(
                        Integer.parseInt(task.getName()),
                        Files.readString(task.toPath().resolve("comm")).strip()));
            } catch (IOException ended) {
                // The thread ended between the listing and the read.
            }
        }
        return tasks;
    }

    boolean isCompiler() {
        return name.contains("CompilerThre");
    }

    /** Whether it works while every Java thread is stopped. ZGC's workers are left out, since they nearly always run beside them. */
    boolean runsPauses() {
        return name.equals("VM Thread") || name.startsWith("GC Thread");
    }
}
