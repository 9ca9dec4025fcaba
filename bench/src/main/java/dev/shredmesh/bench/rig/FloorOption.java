package dev.shredmesh.bench.rig;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import picocli.CommandLine.Option;

/** {@code --floor}, as a picocli mixin. */
public final class FloorOption {
    @Option(
            names = "--floor",
            paramLabel = "COMMAND",
            description =
                    "Another bare forwarder as the baseline. It is given LISTEN_PORT DEST_PORT[,DEST_PORT...] SECONDS.")
    private String command = "";

    /** Starts the floor on the subject's core, and returns once it listens. */
    public Subject start(List<InetSocketAddress> destinations) throws IOException {
        int port = Rig.freePort();
        List<String> line = new ArrayList<>(
                command.isBlank()
                        ? Subject.java(Floor.class)
                        : List.of(command.strip().split("\\s+", -1)));
        line.add(Integer.toString(port));
        line.add(destinations.stream()
                .map(address -> Integer.toString(address.getPort()))
                .collect(Collectors.joining(",")));
        line.add("600");
        String bound = String.format(Locale.ROOT, ":%04X ", port);
        return new Subject(Subject.pinned(line), Map.of(), Rig.loopback(port), null)
                .await(() -> Files.readString(Path.of("/proc/net/udp")).contains(bound));
    }
}
