package dev.shredmesh.node.platform.settings;

import java.net.URI;
import java.net.URISyntaxException;
import java.util.Locale;
import java.util.Objects;

/** An HTTP URL that may hold an API key. It prints as its scheme, host and port alone. */
public record SecretUrl(URI uri) {
    static final String MASK = "***";

    /** Throws {@link IllegalArgumentException}, which quotes nothing of the text. */
    @SuppressWarnings("UnusedException") // The cause quotes the URL.
    public static SecretUrl parse(String text) {
        String expected = "expected an http:// or https:// URL";
        try {
            URI uri = new URI(text);
            boolean http = "http".equalsIgnoreCase(uri.getScheme()) || "https".equalsIgnoreCase(uri.getScheme());
            if (!http || uri.getHost() == null || uri.getPort() > PortRange.MAX_PORT) {
                throw new IllegalArgumentException(expected);
            }
            return new SecretUrl(uri);
        } catch (URISyntaxException e) {
            throw new IllegalArgumentException(expected);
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

    @Override
    public String toString() {
        String path = Objects.toString(uri.getRawPath(), "");
        boolean hidden = uri.getRawUserInfo() != null || uri.getRawQuery() != null || path.length() > 1;
        String port = uri.getPort() < 0 ? "" : ":" + uri.getPort();
        return (uri.getScheme() + "://" + uri.getHost() + port).toLowerCase(Locale.ROOT) + (hidden ? "/" + MASK : "");
    }
}
