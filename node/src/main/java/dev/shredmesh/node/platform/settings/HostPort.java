package dev.shredmesh.node.platform.settings;

import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.net.IpLiteral;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A host name or IP address, and a port. Nothing is looked up before {@link #resolve}. */
public record HostPort(String host, int port) {
    private static final Pattern FORM = Pattern.compile("(?:\\[(.*:.*)]|([\\w.-]+))\\s*:\\s*([0-9]{1,5})");
    private static final Pattern NUMERIC = Pattern.compile("[0-9.]+|.*:.*");

    /** {@code HOST:PORT} or {@code [IPV6]:PORT}. Throws {@link IllegalArgumentException}. */
    public static HostPort parse(String text) {
        return parse(text, 1);
    }

    /** As {@link #parse}, and port 0 asks for any free port. */
    public static HostPort parseBind(String text) {
        return parse(text, 0);
    }

    private static HostPort parse(String text, int minPort) {
        Matcher form = FORM.matcher(text.strip());
        int port = form.matches() ? Integer.parseInt(form.group(3)) : -1;
        if (port < minPort || port > PortRange.MAX_PORT) {
            throw new IllegalArgumentException(
                    "expected HOST:PORT or [IPV6]:PORT, with a port from " + minPort + " to " + PortRange.MAX_PORT);
        }
        HostPort address = new HostPort(
                form.group(1) != null ? form.group(1) : form.group(2).toLowerCase(Locale.ROOT), port);
        if (address.isLiteral()) {
            IpLiteral.parse(address.host);
        }
        return address;
    }

    /** Whether the host is an address, so that {@link #resolve} neither blocks nor changes its answer. */
    public boolean isLiteral() {
        return NUMERIC.matcher(host).matches();
    }

    /** Blocks on the name service unless {@link #isLiteral}. */
    public InetSocketAddress resolve() throws UnknownHostException {
        return new InetSocketAddress(InetAddress.getByName(host), port);
    }

    @Override
    public String toString() {
        return Addresses.format(InetSocketAddress.createUnresolved(host, port));
    }
}
