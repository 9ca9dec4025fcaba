package dev.shredmesh.node.platform.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.fixture.TestKeys;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SettingsTest {
    @Test
    void aBadValueIsNamedWithItsSettingAndWhatIsExpected() {
        assertThatThrownBy(() -> of("SOF_N", "many").integer("SOF_N", 1, 1, 8, ""))
                .isInstanceOf(UserException.class)
                .hasMessage("SOF_N=many: expected a whole number from 1 to 8");
        assertThatThrownBy(() -> of("SOF_L", "a:1, b").list("SOF_L", "", HostPort::parse, ""))
                .hasMessageStartingWith("SOF_L=a:1, b: at b, expected HOST:PORT");
    }

    @Test
    void theFileWinsAndAnEmptyValueIsNoValue(@TempDir Path folder) throws IOException {
        Path file = Files.writeString(folder.resolve("env"), "SOF_A=2\nSOF_B=\n");
        Settings settings = Settings.of(Map.of("SOF_A", "1", "SOF_B", "1", "SOF_C", "1"), file);
        assertThat(Stream.of("SOF_A", "SOF_B", "SOF_C").map(name -> settings.integer(name, 7, 0, 9, "")))
                .containsExactly(2, 7, 1);
    }

    @Test
    void anUnknownNameDrawsAWarningWithTheNearestKnownOne() {
        Settings settings = of("SOF_FOWARD_TO", "x");
        settings.path("SOF_DATA_DIR", "");
        settings.path("SOF_FORWARD_TO", "");
        assertThat(settings.warnings())
                .singleElement()
                .asString()
                .startsWith("SOF_FOWARD_TO")
                .endsWith("the nearest is SOF_FORWARD_TO");
    }

    @Test
    void listsLoseRepeatsBlanksAndQuotes() {
        assertThat(of("SOF_L", "\"A:1\", a:1 ,,[::1]:2,").list("SOF_L", "", HostPort::parse, ""))
                .containsExactly(new HostPort("a", 1), new HostPort("::1", 2));
        assertThat(of("SOF_L", "OFF").list("SOF_L", "a:1", HostPort::parse, "")).isEmpty();
    }

    @Test
    void offIsFalseForABooleanAndAbsentForTheRest() {
        assertThat(of("SOF_A", "off").optional("SOF_A", Values::bool, "")).contains(false);
        assertThat(of("SOF_A", "off").path("SOF_A", "")).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "https://rpc.example/secret",
                "https://rpc.example/?key=secret",
                "https://u:secret@rpc.example",
                "rpc.example/secret",
                "https://rpc.example/a b/secret",
                "https://rpc.example/?k=a,secret",
                "wss://rpc.example/secret"
            })
    void noApiKeyShowsInTheEffectiveValuesOrInAnError(String url) {
        Settings settings = of("SOF_RPC_URL", url);
        String shown;
        try {
            settings.list("SOF_RPC_URL", "", SecretUrl::parse, "");
            shown = settings.effectiveLines().toString();
        } catch (UserException e) {
            shown = e.getMessage();
        }
        assertThat(shown).contains("SOF_RPC_URL=", "***").doesNotContain("secret");
    }

    @Test
    void aUrlInTheWrongSettingIsMaskedToo() {
        assertThatThrownBy(() -> of("SOF_STAKES", "https://rpc.example/secret").path("SOF_STAKES", ""))
                .hasMessage("SOF_STAKES=https://rpc.example/***: expected a path, not a URL");
    }

    @Test
    void effectiveLinesReadBackAsTheSameSettings(@TempDir Path folder) throws IOException {
        Settings first = Settings.of(Map.of("SOF_P", "/a b/it's \"x\" #1\\", "SOF_S", "1 MiB", "SOF_L", "off"));
        Settings second = Settings.of(Map.of(), Files.write(folder.resolve("env"), readAll(first)));
        assertThat(readAll(second)).isEqualTo(readAll(first)).contains("SOF_S=1048576", "SOF_L=off");
    }

    @ParameterizedTest
    @CsvSource({"1024,1024", "2GB,2000000000", "64MiB,67108864", "64m,67108864", "1.5 kb,1500", "1_000B,1000"})
    void sizesHaveDecimalAndBinaryUnits(String text, long bytes) {
        assertThat(Values.bytes(text, 0, Long.MAX_VALUE)).isEqualTo(bytes);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "1.5", "1,000", "-1", "1e3", "0x10", "99999999999999999999", "9999999999TiB", "\u0661"})
    void aDoubtfulNumberIsRefused(String text) {
        assertThatThrownBy(() -> Values.whole(text, 0, Long.MAX_VALUE)).hasMessageStartingWith("expected");
        assertThatThrownBy(() -> Values.bytes(text, 0, Long.MAX_VALUE)).hasMessageStartingWith("expected");
    }

    @Test
    void aTimeNeedsItsUnit() {
        assertThat(Values.duration("1H 30m")).isEqualTo(Duration.ofMinutes(90));
        assertThat(Values.duration("500ms")).isEqualTo(Duration.ofMillis(500));
        for (String text : List.of("60", "1h30", "-1s", "999999999d")) {
            assertThatThrownBy(() -> Values.duration(text)).hasMessageStartingWith("expected a time");
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"host", "host:0", "host:65536", "::1:80", "1.2.3:80", "1.2.3.256:80", "[x:y]:80", "a b:80", ":80"
            })
    void aBadAddressIsRefusedWithNoLookUp(String text) {
        assertThatThrownBy(() -> HostPort.parse(text))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageStartingWith("expected");
    }

    @Test
    void peersAndPortRangesPrintAsTheyAreRead() {
        String peer = TestKeys.cheapSigner(1).pubkey() + "@[::1]:9";
        assertThat(PeerAddress.parse(peer)).hasToString(peer);
        assertThat(PortRange.parse("8000 \u2013 10000")).hasToString("8000-10000");
        assertThatThrownBy(() -> PortRange.parse("9-8")).hasMessageContaining("the lower first");
    }

    private static List<String> readAll(Settings settings) {
        settings.path("SOF_P", "");
        settings.bytes("SOF_S", 0, 0, Long.MAX_VALUE, "");
        settings.list("SOF_L", "a:1", HostPort::parse, "");
        return settings.effectiveLines();
    }

    private static Settings of(String name, String value) {
        return Settings.of(Map.of(name, value));
    }
}
