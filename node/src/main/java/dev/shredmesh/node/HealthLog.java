package dev.shredmesh.node;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.slf4j.Logger;

/** Logs each change of health once, with its cause. Sentences that differ only in their figures tell of the same thing. */
final class HealthLog {
    private static final int MAX_WARNINGS = 256;

    private final Logger log;
    private Map<String, String> warnings = Map.of();
    private String cause = "";

    HealthLog(Logger log) {
        this.log = log;
    }

    void onSummary(boolean isPassing, String summary) {
        if (!gist(summary).equals(cause)) {
            cause = gist(summary);
            if (isPassing) {
                log.info(summary);
            } else {
                log.warn(summary);
            }
        }
    }

    void onWarnings(List<String> sentences) {
        Map<String, String> now = new LinkedHashMap<>();
        sentences.stream().limit(MAX_WARNINGS).forEach(sentence -> now.putIfAbsent(gist(sentence), sentence));
        now.forEach((gist, sentence) -> {
            if (!warnings.containsKey(gist)) {
                log.warn(sentence);
            }
        });
        warnings.forEach((gist, sentence) -> {
            if (!now.containsKey(gist)) {
                log.info("No longer so: {}", sentence);
            }
        });
        warnings = now;
    }

    /** Keeps the numbers of addresses, which tell one destination from another. */
    private static String gist(String sentence) {
        return sentence.replaceAll("(?<![\\w.:])\\d[\\d,]*(\\.\\d+)?(?![.:]?\\w)", "#");
    }
}
