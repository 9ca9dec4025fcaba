package dev.shredmesh.node.platform.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.shredmesh.node.platform.settings.SecretUrl;
import dev.shredmesh.node.platform.settings.Settings;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** One server's URL and the headers that it wants. Both may hold an API key, so it prints as the URL's host alone. */
public record RpcAddress(SecretUrl url, Map<String, String> headers) {
    public static final String URL = "SOF_RPC_URL";
    public static final String HEADER = "SOF_RPC_HEADER";
    public static final Set<String> SETTINGS = Set.of(URL, HEADER);

    private static final Pattern HEADER_FORM = Pattern.compile("([\\w-]+)\\s*:\\s*([ -~]+)");

    /** A header goes to one URL alone, since two URLs are often two providers. */
    public static List<RpcAddress> allOf(Settings settings) {
        List<SecretUrl> urls =
                settings.list(URL, "", SecretUrl::parse, "JSON-RPC URLs for leaders and stakes, tried in turn.");
        List<Map<String, String>> headers = settings.optional(
                        HEADER,
                        RpcAddress::headers,
                        "An HTTP header for each RPC URL in order, as `NAME: VALUE`, or `-` for none.")
                .orElse(List.of());
        if (headers.size() > urls.size()) {
            throw settings.invalid(HEADER, "expected at most one header for each URL of " + URL);
        }
        return IntStream.range(0, urls.size())
                .mapToObj(i -> new RpcAddress(urls.get(i), i < headers.size() ? headers.get(i) : Map.of()))
                .toList();
    }

    /** With the URL's user and password as basic authorization. */
    Map<String, String> allHeaders() {
        Map<String, String> all = new HashMap<>();
        url.userInfo()
                .ifPresent(user ->
                        all.put("Authorization", "Basic " + Base64.getEncoder().encodeToString(user.getBytes(UTF_8))));
        all.putAll(headers);
        return all;
    }

    @Override
    public String toString() {
        return url.toString();
    }

    private static List<Map<String, String>> headers(String text) {
        List<Map<String, String>> headers = new ArrayList<>();
        for (String item : text.split(",", -1)) {
            Matcher form = HEADER_FORM.matcher(item.strip());
            if (!form.matches() && !item.strip().equals("-")) {
                throw new IllegalArgumentException("expected NAME: VALUE, or - for none, for each URL");
            }
            headers.add(form.matches() ? Map.of(form.group(1), form.group(2)) : Map.of());
        }
        return headers;
    }
}
