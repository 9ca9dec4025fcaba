package dev.shredmesh.node.platform.settings;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLDecoder;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** An HTTP URL that may hold an API key. It prints as its scheme, host and port alone. */
public record SecretUrl(URI uri) {
    static final String MASK = "***";

    private static final String EXPECTED = "expected an http:// or https:// URL";

    /** {@link URI} finds no host in a name with an underscore, which containers often have. */
    private static final Pattern AUTHORITY = Pattern.compile("(?:([^@]*)@)?([\\w.-]+|\\[.*])(?::([0-9]{1,5})?)?");

    /** Throws {@link IllegalArgumentException}, which quotes nothing of the text. */
    @SuppressWarnings("UnusedException") // The cause quotes the URL.
    public static SecretUrl parse(String text) {
        try {
            URI uri = new URI(text);
            boolean http = "http".equalsIgnoreCase(uri.getScheme()) || "https".equalsIgnoreCase(uri.getScheme());
            SecretUrl url = new SecretUrl(uri);
            if (!http || url.port().orElse(0) > PortRange.MAX_PORT) {
                throw new IllegalArgumentException(EXPECTED);
            }
            return url;
        } catch (URISyntaxException e) {
            throw new IllegalArgumentException(EXPECTED);
        }
    }

    /** What may be shown of a text that is, or was meant to be, a URL. */
    static String mask(String text) {
        try {
            return parse(text).toString();
        } catch (IllegalArgumentException e) {
            return MASK;
        }
    }

    /** In lower case; an IPv6 address keeps its brackets. */
    public String host() {
        return authority().group(2).toLowerCase(Locale.ROOT);
    }

    public Optional<Integer> port() {
        return Optional.ofNullable(authority().group(3)).map(Integer::valueOf);
    }

    /** Decoded. */
    public Optional<String> userInfo() {
        return Optional.ofNullable(authority().group(1)).map(raw -> URLDecoder.decode(raw.replace("+", "%2B"), UTF_8));
    }

    @Override
    public String toString() {
        String path = Objects.toString(uri.getRawPath(), "");
        boolean hidden = userInfo().isPresent() || uri.getRawQuery() != null || path.length() > 1;
        return uri.getScheme().toLowerCase(Locale.ROOT) + "://" + host()
                + port().map(port -> ":" + port).orElse("") + (hidden ? "/" + MASK : "");
    }

    private Matcher authority() {
        Matcher parts = AUTHORITY.matcher(Objects.toString(uri.getRawAuthority(), ""));
        if (!parts.matches()) {
            throw new IllegalArgumentException(EXPECTED);
        }
        return parts;
    }
}
