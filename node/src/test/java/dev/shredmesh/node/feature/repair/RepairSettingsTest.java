package dev.shredmesh.node.feature.repair;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.repair.client.ClientSettings;
import dev.shredmesh.repair.server.ServerSettings;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RepairSettingsTest {
    @Test
    void theDefaultsAreAgaves() {
        RepairSettings settings = RepairSettings.of(Settings.of(Map.of()), Set.of());

        assertThat(settings.client()).isEqualTo(new ClientSettings(250, 150, 5, 4, 1, 2, 10));
        assertThat(settings.server()).isEqualTo(new ServerSettings(12_000_000, 1_000_000, 256, Set.of()));
    }

    @ParameterizedTest
    @CsvSource({
        "SOF_REPAIR_MAX_REQUESTS_PER_TICK, 25",
        "SOF_REPAIR_TICK_MS, 0",
        "SOF_REPAIR_PEERS, 127.0.0.1:8000",
        "SOF_REPAIR_SERVE_MAX_BYTES_PER_SEC, -1",
        "SOF_REPAIR_SERVE_MAX_BYTES_PER_SEC, 2000"
    })
    void aBadValueIsRefusedByName(String name, String value) {
        assertThatThrownBy(() -> RepairSettings.of(Settings.of(Map.of(name, value)), Set.of()))
                .isInstanceOf(UserException.class)
                .hasMessageContaining(name + "=" + value)
                .hasMessageContaining("expected");
    }
}
