package dev.shredmesh.node.feature.grpc.access;

import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.settings.Values;
import dev.shredmesh.node.platform.settings.WatchedFile;
import dev.shredmesh.node.settings.UserException;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Tokens and TLS, as the settings give them. All can be reloaded, but TLS cannot be turned on or off so. */
public final class AccessSettings {
    static final String TOKENS = "SOF_GRPC_TOKENS";
    static final String TOKENS_FILE = "SOF_GRPC_TOKENS_FILE";
    static final String TOKEN_STREAMS = "SOF_GRPC_TOKEN_STREAMS";
    static final String CERTIFICATE = "SOF_GRPC_TLS_CERT";
    static final String KEY = "SOF_GRPC_TLS_KEY";

    public static final Set<String> NAMES = Set.of(TOKENS, TOKENS_FILE, TOKEN_STREAMS, CERTIFICATE, KEY);

    private static final String ANY_NAME = "";
    private static final int MAX_STREAMS = 1024;
    /** PEM, or the base64 in it or of it. */
    private static final Pattern PEM_TEXT = Pattern.compile("(?s).*-----.*|[A-Za-z0-9+/=\\s]{120,}");

    private final Map<String, Integer> streamLimits = new HashMap<>();
    private final @Nullable Tokens listed;
    private final @Nullable WatchedFile<Tokens> tokenFile;
    private final @Nullable Certificate certificate;

    /** Reads the files too, so that {@code config} and {@code reload} refuse what a start would. */
    public AccessSettings(Settings settings) {
        List<Tokens.Token> tokens = settings.list(
                TOKENS,
                "",
                Tokens.Token::parse,
                "name:token, a list. When set, every gRPC call but the health check needs x-token.");
        Optional<Path> file = settings.path(
                TOKENS_FILE,
                "Instead of SOF_GRPC_TOKENS: a file with name:token on each line, read again when it changes.");
        settings.list(
                        TOKEN_STREAMS,
                        "",
                        AccessSettings::limit,
                        "Streams that one name's tokens may have open: N for every name, and name:N for one.")
                .forEach(limit -> streamLimits.put(limit.getKey(), limit.getValue()));
        Optional<Path> chain = pemFile(
                settings,
                CERTIFICATE,
                "A PEM certificate chain, which turns on TLS for gRPC. It is read again when it changes.");
        Optional<Path> key = pemFile(settings, KEY, "Its PEM private key: RSA or EC, with no passphrase.");
        if (file.isPresent() && !tokens.isEmpty()) {
            throw settings.invalid(TOKENS_FILE, "expected either this or " + TOKENS);
        }
        if (settings.isSet(TOKEN_STREAMS) && !streamLimits.isEmpty() && file.isEmpty() && tokens.isEmpty()) {
            throw settings.invalid(TOKEN_STREAMS, "expected " + TOKENS + " or " + TOKENS_FILE + " with it");
        }
        if (chain.isPresent() != key.isPresent()) {
            throw settings.invalid(
                    chain.isPresent() ? CERTIFICATE : KEY,
                    "expected " + (chain.isPresent() ? KEY : CERTIFICATE) + " with it");
        }
        try {
            listed = tokens.isEmpty() ? null : new Tokens(tokens);
        } catch (IllegalArgumentException e) {
            throw settings.invalid(TOKENS, String.valueOf(e.getMessage()));
        }
        tokenFile = file.map(path -> new WatchedFile<>(TOKENS_FILE, path, Tokens::read))
                .orElse(null);
        certificate =
                chain.map(path -> new Certificate(path, key.orElseThrow())).orElse(null);
    }

    /** Null if anyone may call. An empty file lets nobody in. */
    @Nullable
    Tokens tokens() {
        return tokenFile == null ? listed : tokenFile.content();
    }

    int streamLimit(String name) {
        return streamLimits.getOrDefault(name, streamLimits.getOrDefault(ANY_NAME, MAX_STREAMS));
    }

    @Nullable
    Certificate certificate() {
        return certificate;
    }

    /** Reads the files that have changed. For one thread. */
    void poll() {
        if (tokenFile != null) {
            tokenFile.poll();
        }
        if (certificate != null) {
            certificate.poll();
        }
    }

    List<String> problems() {
        List<String> problems = new ArrayList<>(certificate == null ? List.of() : certificate.problems());
        if (tokenFile != null) {
            tokenFile.trouble().current().ifPresent(problems::add);
        }
        return problems;
    }

    /** Other errors quote the value, which must not happen to a key that was given in place of its file. */
    private static Optional<Path> pemFile(Settings settings, String name, String help) {
        return settings.optional(
                name,
                text -> {
                    if (PEM_TEXT.matcher(text).matches() && !new File(text).exists()) {
                        throw new UserException(name + ": expected the path of a PEM file, not its text");
                    }
                    return Values.path(text);
                },
                help);
    }

    private static Map.Entry<String, Integer> limit(String text) {
        int colon = text.indexOf(':');
        String name = colon < 0 ? ANY_NAME : text.substring(0, colon).strip();
        if (colon >= 0 && !Tokens.NAME.matcher(name).matches()) {
            throw new IllegalArgumentException("expected N or name:N");
        }
        return Map.entry(name, (int) Values.whole(text.substring(colon + 1).strip(), 0, MAX_STREAMS));
    }
}
