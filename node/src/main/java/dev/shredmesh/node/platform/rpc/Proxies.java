package dev.shredmesh.node.platform.rpc;

import dev.shredmesh.node.platform.settings.SecretUrl;
import dev.shredmesh.wire.net.Cidr;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.net.IpLiteral;
import java.io.IOException;
import java.net.Authenticator;
import java.net.HttpURLConnection;
import java.net.InetSocketAddress;
import java.net.PasswordAuthentication;
import java.net.Proxy;
import java.net.URL;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Opens connections as {@code https_proxy}, {@code http_proxy}, {@code all_proxy} and {@code no_proxy} say, in either case. */
record Proxies(Map<String, String> environment) {
    /** The JDK's default keeps a password from a proxy that tunnels TLS, though the operator gave it for just that. */
    private static final String BARRED_SCHEMES = "jdk.http.auth.tunneling.disabledSchemes";

    private static final int DEFAULT_PORT = 1080;

    HttpURLConnection open(SecretUrl target) throws IOException {
        URL url = target.uri().toURL();
        Optional<String> named = variable(url.getProtocol() + "_proxy").or(() -> variable("all_proxy"));
        if (named.isEmpty()) {
            return (HttpURLConnection) url.openConnection();
        }
        if (isExempt(target.host())) {
            return (HttpURLConnection) url.openConnection(Proxy.NO_PROXY);
        }
        Proxy.Type type = named.get().matches("(?i)socks5h?://.*") ? Proxy.Type.SOCKS : Proxy.Type.HTTP;
        SecretUrl proxy = parse(named.get());
        if (proxy.userInfo().isPresent()) {
            System.getProperties().putIfAbsent(BARRED_SCHEMES, "");
        }
        HttpURLConnection connection = (HttpURLConnection) url.openConnection(new Proxy(
                type,
                InetSocketAddress.createUnresolved(proxy.host(), proxy.port().orElse(DEFAULT_PORT))));
        proxy.userInfo().map(Login::new).ifPresent(connection::setAuthenticator);
        return connection;
    }

    /** No proxy can reach our loopback. */
    boolean isExempt(String host) {
        return Stream.of(("localhost,127.0.0.0/8,::1," + variable("no_proxy").orElse("")).split("[,\\s]+", 0))
                .anyMatch(rule -> matches(rule.toLowerCase(Locale.ROOT), host.replaceAll("[\\[\\]]", "")));
    }

    private static boolean matches(String rule, String host) {
        try {
            return Cidr.parse(rule).contains(Endpoint.of(new InetSocketAddress(IpLiteral.parse(host), 0)));
        } catch (IllegalArgumentException notAddresses) {
            return rule.equals("*") || ("." + host).endsWith("." + rule.replaceFirst("^\\*?\\.", ""));
        }
    }

    @SuppressWarnings("UnusedException") // The variable may hold a password.
    private static SecretUrl parse(String text) throws HttpPost.Failure {
        try {
            return SecretUrl.parse(
                    "http://" + text.replaceFirst("(?i)^(http|socks5h?)://", "").replace("://", " "));
        } catch (IllegalArgumentException e) {
            throw new HttpPost.Failure("the proxy variable is not http://HOST:PORT or socks5://HOST:PORT");
        }
    }

    private Optional<String> variable(String name) {
        return Stream.of(name, name.toUpperCase(Locale.ROOT))
                .map(spelling -> environment.getOrDefault(spelling, "").strip())
                .filter(value -> !value.isEmpty())
                .findFirst();
    }

    /** Answers the proxy alone, and once, so that a wrong password is not tried twenty times. */
    private static final class Login extends Authenticator {
        private final String[] userAndPassword;
        private boolean wasAsked;

        Login(String userInfo) {
            userAndPassword = (userInfo.contains(":") ? userInfo : userInfo + ":").split(":", 2);
        }

        @Override
        protected @Nullable PasswordAuthentication getPasswordAuthentication() {
            if (getRequestorType() != RequestorType.PROXY || wasAsked) {
                return null;
            }
            wasAsked = true;
            return new PasswordAuthentication(userAndPassword[0], userAndPassword[1].toCharArray());
        }
    }
}
