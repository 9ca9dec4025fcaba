package dev.shredmesh.node.cli.console;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.platform.control.Json;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class JsonTextTest {
    @Test
    void objectsAreLinesListsAreTablesAndAPeersTextCannotSteerTheTerminal() throws IOException {
        JsonNode status = Json.MAPPER.readTree("""
                {"mesh": {"hit_ratio": 0.33333, "none": null, "peers": [{"name": "a\\u001b[2J", "sent": 10}, {"name": "b", "sent": 2}]}}""");

        assertThat(JsonText.sections(status)).isEqualTo("""

                mesh
                  hit ratio  0.333
                  none       -
                  peers
                    NAME   SENT
                    a?[2J  10
                    b      2
                """);
    }
}
