package dev.shredmesh.gossip.codec;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.net.Inet4Address;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.List;

/**
 * IP echo: one exchange over TCP, on an entrypoint's gossip port, that tells a node its public address and the
 * cluster's shred version. Both messages begin with four zeros, which no HTTP message does.
 */
public final class IpEcho {
    public static final int REQUEST_LENGTH = 21;
    public static final int REPLY_LENGTH = 27;

    private static final int PORTS_OF_EACH_KIND = 4;

    private IpEcho() {}

    /** The client's own ports, which it asks the server to probe before it replies. */
    public record Request(List<Integer> tcpPorts, List<Integer> udpPorts) {}

    public record Reply(InetAddress ip, int shredVersion) {}

    /** A request that asks for no probes. */
    public static byte[] request() {
        byte[] request = new byte[REQUEST_LENGTH];
        request[REQUEST_LENGTH - 1] = '\n';
        return request;
    }

    public static Request readRequest(byte[] request) throws MalformedMessageException {
        BincodeReader in = new BincodeReader(request);
        MalformedMessageException.require(in.u32() == 0, "it is not an IP echo request");
        return new Request(readPorts(in), readPorts(in));
    }

    public static byte[] reply(Reply reply) {
        BincodeWriter out = new BincodeWriter().u32(0).u32(reply.ip instanceof Inet4Address ? 0 : 1);
        return out.raw(reply.ip.getAddress())
                .u8(1)
                .u16(reply.shredVersion)
                .position(REPLY_LENGTH)
                .toBytes();
    }

    public static Reply readReply(byte[] reply) throws MalformedMessageException {
        MalformedMessageException.require(
                !new String(reply, US_ASCII).startsWith("HTTP"), "it speaks HTTP, so it is no gossip port");
        BincodeReader in = new BincodeReader(reply);
        MalformedMessageException.require(in.u32() == 0, "it does not speak IP echo");
        InetAddress ip = ContactInfo.readIp(in);
        MalformedMessageException.require(in.option(), "it names no shred version");
        return new Reply(ip, in.u16());
    }

    private static List<Integer> readPorts(BincodeReader in) throws MalformedMessageException {
        List<Integer> ports = new ArrayList<>();
        for (int i = 0; i < PORTS_OF_EACH_KIND; i++) {
            int port = in.u16();
            if (port != 0) {
                ports.add(port);
            }
        }
        return ports;
    }
}
