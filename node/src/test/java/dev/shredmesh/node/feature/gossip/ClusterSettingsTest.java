package dev.shredmesh.node.feature.gossip;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.shredmesh.node.hotpath.FeedSettings;
import dev.shredmesh.node.platform.net.NetworkSettings;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.net.IpLiteral;
import java.net.Inet4Address;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ClusterSettingsTest {
    @Test
    void gossipIsOffWithoutAnEntrypointOrAPort() {
        assertThat(read().isEnabled()).isFalse();
        assertThat(read("SOF_GOSSIP_ENTRYPOINT=a.invalid:8001").isEnabled()).isTrue();
    }

    @ParameterizedTest
    @CsvSource({
        "SOF_PUBLIC_IP=192.0.2.1 SOF_BIND_IP=10.0.0.1, 192.0.2.1",
        "SOF_BIND_IP=10.0.0.1, 10.0.0.1",
        "SOF_ALLOW_PRIVATE_ADDRESSES=true, 127.0.0.1"
    })
    void theFirstNodeOfAClusterFindsItsAddressInItsSettings(String lines, String ip) {
        assertThat(read(("SOF_GOSSIP_PORT=8001 " + lines).split(" ")).publicIp())
                .contains((Inet4Address) IpLiteral.parse(ip));
    }

    @ParameterizedTest
    @CsvSource({
        "SOF_GOSSIP_PORT=8001, set SOF_PUBLIC_IP",
        "SOF_PUBLIC_IP=0.0.0.0, SOF_PUBLIC_IP=0.0.0.0: expected the IPv4",
        "SOF_PUBLIC_IP=2001:db8::1, expected the IPv4",
        "SOF_GOSSIP_ENTRYPOINT=[::1]:8001, expected a name or an IPv4",
        "SOF_GOSSIP_ENTRYPOINT=a.invalid, expected HOST:PORT",
        "SOF_GOSSIP_ENTRYPOINT=a.invalid:1 SOF_BIND_IP=::1, SOF_BIND_IP=::1: expected an IPv4"
    })
    void aBadSettingIsNamedWithWhatIsExpected(String lines, String message) {
        assertThatThrownBy(() -> read(lines.split(" ")))
                .isInstanceOf(UserException.class)
                .hasMessageContaining(message);
    }

    @ParameterizedTest
    @CsvSource({
        "127.0.0.1:8001, , 0, true",
        "localhost:8000, , 0, true",
        "a.invalid:8001, , 1, true",
        "127.0.0.1:8001, 0.0.0.0:8001, 1, false",
        ", , 1, false"
    })
    void theDefaultFeedGivesWayToAValidator(String entrypoint, String bind, int binds, boolean isOptional) {
        FeedSettings feeds = FeedSettings.of(Settings.of(Map.of(
                "SOF_GOSSIP_ENTRYPOINT", Objects.toString(entrypoint, ""), "SOF_BIND", Objects.toString(bind, ""))));
        assertThat(feeds.binds()).hasSize(binds);
        assertThat(feeds.isBindOptional()).isEqualTo(isOptional);
    }

    private static ClusterSettings read(String... lines) {
        Settings settings = Settings.of(Arrays.stream(lines)
                .map(line -> line.split("=", 2))
                .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1])));
        return ClusterSettings.of(settings, NetworkSettings.of(settings));
    }
}
