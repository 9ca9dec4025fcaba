package dev.shredmesh.bench.files;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.bench.rig.Subject;
import dev.shredmesh.node.cli.Main;
import dev.shredmesh.node.feature.file.Shares;
import dev.shredmesh.transfer.link.peer.KnownPeer;
import dev.shredmesh.transfer.link.peer.PeerBook;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import org.agrona.IoUtil;
import picocli.CommandLine.Option;

/** A scratch directory with the nodes that work in it. Closing it ends them and deletes everything. */
final class Workspace implements AutoCloseable {
    private final Path directory;
    private final Map<String, Subject> nodes = new LinkedHashMap<>();

    /** Where the files go, as a picocli mixin. */
    static final class Place {
        @Option(names = "--dir", description = "A directory on the disk to be measured.")
        private Path parent = Path.of(System.getProperty("java.io.tmpdir"));

        Workspace open() throws IOException {
            return new Workspace(Files.createTempDirectory(parent.toAbsolutePath(), "shredmesh-files"));
        }
    }

    private Workspace(Path directory) {
        this.directory = directory;
    }

    Path resolve(String name) {
        return directory.resolve(name);
    }

    /** Incompressible, and already on disk, so that writing it out does not disturb a measurement. */
    Path noise(String name, long bytes) throws IOException {
        SplittableRandom random = new SplittableRandom(bytes);
        ByteBuffer block = ByteBuffer.allocateDirect(1 << 20);
        try (FileChannel file =
                FileChannel.open(resolve(name), StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
            while (file.position() < bytes) {
                for (block.clear(); block.hasRemaining(); ) {
                    block.putLong(random.nextLong());
                }
                file.write(block.flip().limit((int) Math.min(block.capacity(), bytes - file.position())));
            }
            file.force(true);
        }
        return resolve(name);
    }

    /** Files of noise, a hundred to a directory. */
    Path folder(String name, int files, int bytesEach) throws IOException, InterruptedException {
        SplittableRandom random = new SplittableRandom(files);
        byte[] content = new byte[bytesEach];
        for (int i = 0; i < files; i++) {
            random.nextBytes(content);
            Files.write(Files.createDirectories(resolve(name + "/" + i / 100)).resolve("file" + i), content);
        }
        output(new ProcessBuilder("sync", "-f", directory.toString()));
        return resolve(name);
    }

    /** Starts a node that receives into {@code NAME/}, and that it and every earlier node have added as a peer. */
    Subject node(String name, long bytesPerSec) throws IOException {
        Subject node = Subject.node(
                Files.createDirectory(resolve(name + ".data")),
                Map.of(
                        "SOF_BIND",
                        "off",
                        "SOF_WARM_UP_MS",
                        "0",
                        "SOF_TRANSFER_PORT",
                        Integer.toString(Rig.freePort()),
                        "SOF_RECEIVE_DIR",
                        resolve(name).toString(),
                        "SOF_TRANSFER_MAX_BYTES_PER_SEC",
                        Long.toString(bytesPerSec)),
                false);
        nodes.put(name, node);
        nodes.forEach((otherName, other) -> {
            if (!otherName.equals(name)) {
                introduce(node, otherName, other);
                introduce(other, name, node);
            }
        });
        return node;
    }

    /** A node that has a peer prepares for transfers, which takes it a few seconds. */
    static void letNodesSettle() throws InterruptedException {
        Thread.sleep(4000);
    }

    static void share(Subject node, Path file) {
        node.control()
                .call(
                        "share",
                        new Shares.Edit(
                                Shares.Action.ADD, file.toString(), String.valueOf(file.getFileName()), List.of()));
    }

    void kill(String name) {
        Objects.requireNonNull(nodes.remove(name)).close();
    }

    /** Runs a command as a user would, in a process of its own, and returns its {@code --json}. */
    static JsonNode command(Subject node, String... arguments) throws IOException, InterruptedException {
        List<String> line = new ArrayList<>(Subject.java(Main.class));
        line.add(1, "-XX:TieredStopAtLevel=1");
        line.addAll(List.of(arguments));
        line.add("--json");
        ProcessBuilder builder = new ProcessBuilder(line);
        builder.environment().put("SOF_DATA_DIR", node.dataDir().toString());
        return new ObjectMapper().readTree(output(builder));
    }

    static String output(ProcessBuilder builder) throws IOException, InterruptedException {
        Process process = builder.redirectError(ProcessBuilder.Redirect.INHERIT).start();
        String text = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        if (process.waitFor() != 0) {
            throw new IOException(builder.command().get(0) + " failed");
        }
        return text;
    }

    /** The deletion is forced to disk, so that the next measurement's fsync does not pay for it. */
    static void checkAndDelete(Path original, Path copy) throws IOException, InterruptedException {
        output(new ProcessBuilder("cmp", original.toString(), copy.toString()));
        Files.delete(copy);
        try (FileChannel directory = FileChannel.open(copy.resolveSibling("."))) {
            directory.force(true);
        }
    }

    static double secondsSince(long startNs) {
        return (System.nanoTime() - startNs) / 1e9;
    }

    @Override
    public void close() {
        nodes.values().forEach(Subject::close);
        IoUtil.delete(directory.toFile(), true);
    }

    private static void introduce(Subject node, String name, Subject peer) {
        JsonNode about = peer.status().path("node");
        try {
            new PeerBook(node.dataDir())
                    .add(new KnownPeer(
                            name,
                            Pubkey.parse(about.path("identity").asText()),
                            "127.0.0.1:" + about.at("/ports/transfer").asInt()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        node.control().call("peers.reload", Map.of());
    }
}
