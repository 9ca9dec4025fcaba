package dev.shredmesh.node.feature.mesh;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.shredmesh.gossip.mesh.MeshSettings;
import dev.shredmesh.node.platform.net.NetworkSettings;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.PeerAddress;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Pubkey;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MeshFeatureSettingsTest {
    private static final Pubkey KEY = TestKeys.cheapSigner(1).pubkey();

    @Test
    void theDefaultsAreTheProtocols() {
        assertThat(read(Map.of()).mesh()).isEqualTo(MeshSettings.DEFAULTS);
    }

    @Test
    void aFixedPeerMayHaveNoAddress() {
        Pubkey other = TestKeys.cheapSigner(2).pubkey();
        MeshFeatureSettings options = read(Map.of("SOF_MESH_PEERS", KEY + "@edge.example:12000, " + other));

        assertThat(options.peers()).containsExactly(new PeerAddress(KEY, new HostPort("edge.example", 12_000)));
        assertThat(options.sought()).containsExactly(other);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "SOF_UDP_RELAY_FANOUT|201|200",
                "SOF_MESH_PEERS|edge.example:12000|PUBKEY@HOST:PORT",
                "SOF_MESH_PEERS|KEY@a:1,KEY@b:1|one address for each key"
            })
    void aBadValueIsNamedWithWhatIsExpected(String name, String value, String expected) {
        assertThatThrownBy(() -> read(Map.of(name, value.replace("KEY", KEY.toString()))))
                .isInstanceOf(UserException.class)
                .hasMessageContainingAll(name, expected);
    }

    private static MeshFeatureSettings read(Map<String, String> values) {
        Settings settings = Settings.of(values);
        return MeshFeatureSettings.of(settings, NetworkSettings.of(settings), true);
    }
}
