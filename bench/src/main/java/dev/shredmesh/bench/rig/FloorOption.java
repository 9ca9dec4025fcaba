package dev.shredmesh.bench.rig;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The baseline of every ratio: {@code floor.c}, compiled on first use, or else {@code --floor}. A picocli mixin. */
public final class FloorOption {
    @Option(
            names = "--floor",
            paramLabel = "COMMAND",
            description =
                    "Another bare forwarder as the baseline. It is given LISTEN_PORT DEST_PORT[,DEST_PORT...] SECONDS.")
    private String command = "";

    private @Nullable Path binary;

    /** Starts the floor on the subject's core, and returns once it listens. */
    public Subject start(List<InetSocketAddress> destinations) throws IOException {
        return Subject.forwarder(command.isBlank() ? List.of(binary()) : Subject.words(command), destinations);
    }

    /** As {@link #start}, but always our own floor, which sends the datagrams of one length as one message. */
    public Subject startWithGso(List<InetSocketAddress> destinations) throws IOException {
        return Subject.forwarder(List.of(binary(), "--gso"), destinations);
    }

    private String binary() throws IOException {
        if (binary == null) {
            Path made = Files.createTempFile("shredmesh-floor", "");
            made.toFile().deleteOnExit();
            compile(made);
            binary = made;
        }
        return binary.toString();
    }

    private static void compile(Path to) throws IOException {
        String cc = System.getenv().getOrDefault("CC", "cc");
        Process compiler;
        try {
            compiler = new ProcessBuilder(cc, "-O2", "-x", "c", "-o", to.toString(), "-")
                    .redirectError(ProcessBuilder.Redirect.INHERIT)
                    .start();
        } catch (IOException e) {
            throw new IOException("the floor needs a C compiler: install cc, set CC, or pass --floor", e);
        }
        try (InputStream source = requireNonNull(FloorOption.class.getResourceAsStream("floor.c"));
                OutputStream input = compiler.getOutputStream()) {
            source.transferTo(input);
        }
        if (compiler.onExit().join().exitValue() != 0) {
            throw new IOException(cc + " could not compile the floor");
        }
    }
}
