package dev.shredmesh.node.platform.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.shredmesh.node.platform.settings.Reloads.Difference;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

class ReloadsTest {
    private final List<String> events = new ArrayList<>();
    private final Reloads reloads = running(Map.of("SOF_LIVE", "1", "SOF_FIXED", "1", "SOF_TOKENS", "a:one"));

    @Test
    void aPartSeesItsNewValueBesideTheRunningValueOfWhatNeedsARestart() {
        reloads.on(Set.of("SOF_LIVE"), next -> () -> events.add(read(next)));
        Map<String, String> wanted = Map.of("SOF_LIVE", "2", "SOF_FIXED", "3", "SOF_TOKENS", "a:one");

        Reloads.Outcome first = reloads.reload(Settings.of(wanted));
        Reloads.Outcome second = reloads.reload(Settings.of(wanted));

        assertThat(events).containsExactly("2 1");
        assertThat(first.applied()).containsExactly(new Difference("SOF_LIVE", "1", "2"));
        assertThat(second.applied()).isEmpty();
        assertThat(second.needRestart()).containsExactly(new Difference("SOF_FIXED", "1", "3"));
    }

    @Test
    void aChangedSecretIsSeenButNotShownAndAnotherSpellingIsNoChange() {
        reloads.on(Set.of("SOF_TOKENS", "SOF_LIVE"), next -> () -> {});

        assertThat(reloads.reload(Settings.of(Map.of("SOF_LIVE", "+1", "SOF_FIXED", "1", "SOF_TOKENS", "a:two")))
                        .applied())
                .containsExactly(new Difference("SOF_TOKENS", "***", "***"));
    }

    @Test
    void oneRefusalDiscardsEveryOtherChange() {
        reloads.on(Set.of("SOF_LIVE"), next -> new Reloads.Change() {
            @Override
            public void apply() {
                events.add("applied");
            }

            @Override
            public void discard() {
                events.add("discarded");
            }
        });
        reloads.onEvery(Set.of(), next -> {
            throw next.invalid("SOF_FIXED", "refused");
        });

        assertThatThrownBy(() -> reloads.reload(Settings.of(Map.of("SOF_LIVE", "x"))))
                .hasMessageStartingWith("SOF_LIVE=x: expected");
        assertThatThrownBy(() -> reloads.reload(Settings.of(Map.of("SOF_LIVE", "2"))))
                .hasMessageContaining("refused");
        assertThat(events).containsExactly("discarded");
    }

    private static Reloads running(Map<String, String> values) {
        Settings settings = Settings.of(values);
        read(settings);
        return new Reloads(settings, ReloadsTest::read);
    }

    private static String read(Settings settings) {
        settings.list("SOF_TOKENS", "", text -> text, "");
        return settings.integer("SOF_LIVE", 0, 0, 9, "") + " " + settings.integer("SOF_FIXED", 0, 0, 9, "");
    }
}
