package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.settings.Values;
import dev.shredmesh.ringcache.CacheSettings;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.ShredChecks;
import java.util.Map;
import java.util.Optional;

/** The settings of the hot path. */
public final class RelaySettings {
    private static final int FULL_SLOT_MS = 400;

    final FeedSettings feeds;
    final ForwardSettings forward;
    final Optional<Integer> shredVersion;
    final int slotTimeMs;
    final CacheSettings cache;
    final ThreadSettings threads;
    private final int warmUpMs;

    public RelaySettings(Settings settings) {
        feeds = FeedSettings.of(settings);
        forward = ForwardSettings.of(settings);
        shredVersion = settings.optional(
                "SOF_SHRED_VERSION",
                text -> (int) Values.whole(text, 0, 0xFFFF),
                "The cluster's shred version. Unset, the entrypoint's, or else any.");
        slotTimeMs = settings.integer(
                "SOF_SLOT_TIME_MS",
                FULL_SLOT_MS,
                200,
                FULL_SLOT_MS,
                "The cluster's slot time, which caps a slot's shreds. 400 admits every cluster's.");
        cache = CacheSettings.of(
                settings.longValue("SOF_RELAY_CACHE_WINDOW_MS", 10_000, 1, 3_600_000, "How long a shred is kept."),
                settings.integer(
                        "SOF_RELAY_CACHE_MAX_SHREDS",
                        131_072,
                        CacheSettings.MIN_SHREDS,
                        CacheSettings.MAX_SHREDS,
                        "How many are kept at most, at 1,280 bytes each."),
                ShredChecks.indexLimit(slotTimeMs));
        threads = ThreadSettings.of(settings);
        warmUpMs = settings.integer(
                "SOF_WARM_UP_MS",
                30_000,
                0,
                60_000,
                "The longest that synthetic shreds warm up the hot path, while it relays.");
    }

    public FeedSettings feeds() {
        return feeds;
    }

    public ForwardSettings forward() {
        return forward;
    }

    public CacheSettings cache() {
        return cache;
    }

    public int warmUpMs() {
        return warmUpMs;
    }

    /** The settings that choose which code the hot path runs. */
    public Map<String, String> threadingSettings() {
        return Map.of(
                "SOF_THREADING", Metrics.labelOf(threads.threading()),
                "SOF_IDLE_STRATEGY", Metrics.labelOf(threads.idle()),
                "SOF_VERIFY_SHREDS", Boolean.toString(feeds.isVerified()));
    }

    /** What the operator set, if anything. */
    public Optional<Integer> shredVersion() {
        return shredVersion;
    }
}
