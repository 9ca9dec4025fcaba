package dev.shredmesh.node.feature.link;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.OperatedHost;
import dev.shredmesh.wire.key.KeyFile;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** A real node whose key is known before it starts. */
final class LinkHost extends OperatedHost {
    final Pubkey key;

    LinkHost(Path top, String name) throws IOException {
        super(top, name, "");
        this.key = KeyFile.readOrCreate(home.resolve("identity.json")).pubkey();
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

    boolean holds(String file, Path original) throws IOException {
        return Files.mismatch(home.resolve("received").resolve(file), original) == -1;
    }
}
