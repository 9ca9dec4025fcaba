package dev.shredmesh.bench.rig;

import static java.util.Objects.requireNonNullElse;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** What Linux tells of other processes. */
public final class Proc {
    private static final int ADDRESS_COLUMN = 1;
    private static final int INODE_COLUMN = 9;

    private Proc() {}

    /** The process that has this UDP port open, if this user may see it. */
    public static Optional<Long> listenerOn(int port) throws IOException {
        return socketOn(port).flatMap(socket -> ProcessHandle.allProcesses()
                .map(ProcessHandle::pid)
                .filter(pid -> holds(pid, socket))
                .findFirst());
    }

    public static String processor() throws IOException {
        return Files.readAllLines(Path.of("/proc/cpuinfo")).stream()
                .filter(line -> line.startsWith("model name"))
                .map(line -> line.substring(line.indexOf(':') + 1).strip())
                .findFirst()
                .orElse(System.getProperty("os.arch"));
    }

    /** The socket on a UDP port, named as in a process's list of descriptors. */
    static Optional<String> socketOn(int port) throws IOException {
        String suffix = String.format(Locale.ROOT, ":%04X", port);
        for (Path table : List.of(Path.of("/proc/net/udp"), Path.of("/proc/net/udp6"))) {
            for (String line : Files.exists(table) ? Files.readAllLines(table) : List.<String>of()) {
                List<String> columns = Subject.words(line);
                if (columns.get(ADDRESS_COLUMN).endsWith(suffix)) {
                    return Optional.of("socket:[" + columns.get(INODE_COLUMN) + "]");
                }
            }
        }
        return Optional.empty();
    }

    static void run(List<String> command) throws IOException {
        new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start()
                .onExit()
                .join();
    }

    private static boolean holds(long pid, String socket) {
        for (File descriptor : requireNonNullElse(new File("/proc/" + pid + "/fd").listFiles(), new File[0])) {
            try {
                if (Files.readSymbolicLink(descriptor.toPath()).toString().equals(socket)) {
                    return true;
                }
            } catch (IOException closed) {
                // It was closed between the listing and the read.
            }
        }
        return false;
    }
}
