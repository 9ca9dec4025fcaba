package dev.shredmesh.wire.net;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.regex.Pattern;

/** Reads an IP address from text, and never asks a name server. */
public final class IpLiteral {
    /** A leading zero is refused, because some tools read it as octal. */
    private static final String OCTET = "(25[0-5]|2[0-4][0-9]|1[0-9][0-9]|[1-9]?[0-9])";

    private static final Pattern IPV4 = Pattern.compile(OCTET + "(\\." + OCTET + "){3}");
    private static final String EXPECTED = "expected an IP address such as 192.0.2.1 or 2001:db8::1";

    private IpLiteral() {}

    /** IPv6 may stand in brackets. Throws {@link IllegalArgumentException} for anything but an address. */
    public static InetAddress parse(String text) {
        boolean ipv6 = text.contains(":");
        if (!ipv6 && !IPV4.matcher(text).matches()) {
            throw new IllegalArgumentException(EXPECTED);
        }
        try {
            // The JDK takes what stands in brackets as an address or not at all.
            return InetAddress.getByName(ipv6 && !text.startsWith("[") ? "[" + text + "]" : text);
        } catch (UnknownHostException e) {
            throw new IllegalArgumentException(EXPECTED, e);
        }
    }
}
