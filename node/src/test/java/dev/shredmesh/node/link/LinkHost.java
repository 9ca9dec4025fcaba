package dev.shredmesh.node.link;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.wire.key.KeyFile;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Predicate;

/** A real node whose key is known before it starts. Its commands run in the test's process. */
final class LinkHost implements AutoCloseable {
    final String name;
    final Path home;
    final Pubkey key;
    NodeProcess process;

    LinkHost(Path top, String name) throws IOException {
        this.name = name;
        this.home = Files.createDirectories(top.resolve(name));
        this.key = KeyFile.readOrCreate(home.resolve("identity.json")).pubkey();
        Files.writeString(home.resolve("env"), "SOF_DATA_DIR=" + home);
    }

    /** Returns at once. Each setting is {@code NAME=value}. */
    void launch(List<String> prefix, String... settings) {
        Map<String, String> environment = new HashMap<>(Map.of("SOF_BIND", "off"));
        Arrays.stream(settings).map(line -> line.split("=", 2)).forEach(pair -> environment.put(pair[0], pair[1]));
        process = NodeProcess.launch(prefix, home, environment);
    }

    void befriend(LinkHost other) {
        succeed("peer", "add", other.name, other.key.toString());
        other.succeed("peer", "add", name, key.toString());
    }

    String succeed(String... arguments) {
        NodeProcess.Result result = run(arguments);
        assertThat(result.exitCode())
                .as(() -> result.err() + (process == null ? "" : process.log()))
                .isZero();
        return result.out();
    }

    String fail(String... arguments) {
        NodeProcess.Result result = run(arguments);
        assertThat(result.exitCode()).as(result.out() + result.err()).isEqualTo(2);
        return result.err();
    }

    JsonNode json(String... arguments) throws IOException {
        List<String> line = new ArrayList<>(List.of(arguments));
        line.add("--json");
        return new ObjectMapper().readTree(succeed(line.toArray(String[]::new)));
    }

    void awaitStatus(Predicate<JsonNode> condition) {
        process.awaitStarted();
        await().atMost(NodeProcess.PATIENCE).pollInterval(Duration.ofMillis(50)).untilAsserted(() -> {
            JsonNode status = process.status();
            assertThat(condition.test(status))
                    .as(() -> status.path("links") + process.log())
                    .isTrue();
        });
    }

    void awaitReservations(int count) {
        awaitStatus(status ->
                Collections.frequency(status.at("/links/relays").findValuesAsText("state"), "reserved") == count);
    }

    Path noise(String file, int bytes) throws IOException {
        byte[] noise = new byte[bytes];
        new SplittableRandom(bytes).nextBytes(noise);
        Files.createDirectories(home.resolve(file).getParent());
        return Files.write(home.resolve(file), noise);
    }

    boolean holds(String file, Path original) throws IOException {
        return Files.mismatch(home.resolve("received").resolve(file), original) == -1;
    }

    @Override
    public void close() {
        if (process != null) {
            process.close();
        }
    }

    private NodeProcess.Result run(String... arguments) {
        List<String> line = new ArrayList<>(List.of(arguments));
        line.addAll(List.of("--env-file", home.resolve("env").toString()));
        return NodeProcess.runHere(line.toArray(String[]::new));
    }
}
