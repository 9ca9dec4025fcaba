package dev.shredmesh.node.cli.console;

import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.wire.metric.Metrics;

/** Sets up the log, on standard error. It must come before the first logger is made. */
public final class Logging {
    private static final String PREFIX = "org.slf4j.simpleLogger.";

    private enum Level {
        ERROR,
        WARN,
        INFO,
        DEBUG
    }

    private Logging() {}

    public static void useDefaults() {
        // The journal stamps each line itself.
        set("showDateTime", Boolean.toString(System.getenv("JOURNAL_STREAM") == null));
        set("dateTimeFormat", "yyyy-MM-dd'T'HH:mm:ss.SSSXXX");
        set("showThreadName", "false");
        set("showShortLogName", "true");
        set("log.net.openhft", "warn");
        set("log.io.netty", "warn");
        // It warns on a host without a hardware address, which only a channel's id would use.
        set("log.io.netty.util.internal.MacAddressUtil", "error");
    }

    public static void configure(Settings settings) {
        set(
                "defaultLogLevel",
                Metrics.labelOf(settings.choice("SOF_LOG_LEVEL", Level.INFO, "error, warn, info or debug.")));
    }

    private static void set(String name, String value) {
        System.getProperties().putIfAbsent(PREFIX + name, value);
    }
}
