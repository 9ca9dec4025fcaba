package dev.shredmesh.node.platform.rpc;

import java.net.URI;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes a server's own words fit to show: one short line, without the API key, which servers like to repeat. */
final class Redactor {
    private static final int MAX_CHARS = 200;
    private static final Pattern WORD = Pattern.compile("[\\w%+~-]+");

    /** A word that has so many characters in a row in common with a secret is hidden: keys are also quoted in part. */
    private static final int SHARED_CHARS = 5;

    private final List<String> secrets;

    Redactor(RpcAddress address) {
        URI uri = address.url().uri();
        secrets = Stream.concat(
                        Stream.of(
                                address.url().userInfo().orElse(""),
                                uri.getRawPath(),
                                uri.getPath(),
                                valuesOf(uri.getRawQuery()),
                                valuesOf(uri.getQuery())),
                        address.allHeaders().values().stream())
                .flatMap(text -> WORD.matcher(text.toLowerCase(Locale.ROOT)).results())
                .map(word -> word.group())
                .toList();
    }

    String clean(String text) {
        String line = text.replaceAll("[^ -~]+", " ").strip();
        String shown = WORD.matcher(line.substring(0, Math.min(line.length(), 2 * MAX_CHARS)))
                .replaceAll(word -> isSecret(word.group()) ? "***" : Matcher.quoteReplacement(word.group()));
        return shown.length() > MAX_CHARS ? shown.substring(0, MAX_CHARS) + "..." : shown;
    }

    private boolean isSecret(String spelling) {
        String word = spelling.toLowerCase(Locale.ROOT);
        for (int end = SHARED_CHARS; end <= word.length(); end++) {
            String run = word.substring(end - SHARED_CHARS, end);
            if (secrets.stream().anyMatch(secret -> secret.contains(run))) {
                return true;
            }
        }
        return secrets.contains(word);
    }

    private static String valuesOf(@Nullable String query) {
        return Objects.toString(query, "").replaceAll("(^|&)[^&=]*=", " ");
    }
}
