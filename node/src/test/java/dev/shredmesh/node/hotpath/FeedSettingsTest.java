package dev.shredmesh.node.hotpath;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.shredmesh.node.platform.net.Group;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.net.Addresses;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FeedSettingsTest {
    @Test
    void thePresetBringsItsGroupsItsInterfaceAndPrivacyUnlessTheyAreSet() {
        FeedSettings preset = of(Map.of("SOF_MULTICAST", "DoubleZero"));
        FeedSettings changed = of(Map.of(
                "SOF_MULTICAST", "doublezero,233.84.178.1:7733,239.1.1.1:1",
                "SOF_MULTICAST_INTERFACE", "dz0",
                "SOF_FEED_PRIVATE", "false"));

        assertThat(preset.groups())
                .extracting(group -> Addresses.format(group.address()) + " " + group.device())
                .containsExactly(
                        "233.84.178.1:7733 doublezero1",
                        "233.84.178.12:7733 doublezero1",
                        "233.84.178.13:7733 doublezero1",
                        "233.84.178.14:7733 doublezero1",
                        "233.84.178.16:7733 doublezero1");
        assertThat(preset.isPrivate()).isTrue();
        assertThat(changed.groups()).hasSize(6).extracting(Group::device).containsOnly("dz0");
        assertThat(changed.isPrivate()).isFalse();
        assertThat(of(Map.of()).isPrivate()).isFalse();
    }

    @Test
    void theSendersOfAGroupShareItsSocketAndABareGroupHearsAll() {
        FeedSettings settings = of(Map.of(
                "SOF_MULTICAST",
                "10.0.0.1@232.1.1.1:1,10.0.0.2@232.1.1.1:1,[fd00::1]@[ff35::1]:1,10.0.0.1@239.1.1.1:1,239.1.1.1:1",
                "SOF_MULTICAST_INTERFACE",
                "eth0"));

        assertThat(settings.groups())
                .extracting(group -> group.senders().size())
                .containsExactly(2, 1, 0);
    }

    @Test
    void aTapNeedsLeadersWhateverTheTrustModeAndTakesNoPortOfTheValidators() {
        FeedSettings settings = of(Map.of("SOF_TAP", "bond0.7:8002", "SOF_VERIFY_SHREDS", "false"));

        assertThat(settings.needsLeaders()).isTrue();
        assertThat(settings.binds()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "SOF_TAP, eth0, expected INTERFACE:PORT",
        "SOF_TAP, 10.0.0.1:8002, not an address",
        "SOF_TAP, :8002, the name of a network interface",
        "SOF_TAP, eth0:0, 65535",
        "SOF_MULTICAST, doublezer0, or doublezero",
        "SOF_MULTICAST, 10.0.0.1:7733, expected a multicast",
        "SOF_MULTICAST, ::1@239.1.1.1:7733, the group's IP version",
        "SOF_MULTICAST, 239.1.1.1:7733, SOF_MULTICAST_INTERFACE"
    })
    void aBadValueIsExplained(String name, String value, String words) {
        assertThatThrownBy(() -> of(Map.of(name, value)))
                .isInstanceOf(UserException.class)
                .hasMessageContaining(words);
    }

    private static FeedSettings of(Map<String, String> given) {
        return FeedSettings.of(Settings.of(given));
    }
}
