package dev.shredmesh.gossip.codec;

import static dev.shredmesh.gossip.codec.MalformedMessageException.require;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.net.Addresses;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What a node says of itself, apart from when it said so.
 *
 * @param outsetUs when its process started, which tells two instances of one key apart
 * @param sockets by tag
 */
public record ContactInfo(
        Pubkey origin, long outsetUs, int shredVersion, NodeVersion version, Map<Integer, InetSocketAddress> sockets) {
    static final int IPV4_LENGTH = 4;
    static final int IPV6_LENGTH = 16;

    private static final int IPV4_ENTRY_LENGTH = Integer.BYTES + IPV4_LENGTH;
    private static final int MAX_PORT = 65_535;

    /** Null if it names none, or one that a peer may not use. */
    public @Nullable InetSocketAddress socket(SocketKind kind, boolean allowPrivate) {
        InetSocketAddress address = sockets.get(kind.tag());
        return address != null && Addresses.isUsable(address, allowPrivate) ? address : null;
    }

    /** The whole value, signature first. Every socket must be IPv4. */
    public byte[] sign(Signer signer, long wallclockMs) {
        List<Map.Entry<Integer, InetSocketAddress>> byPort = new ArrayList<>(new TreeMap<>(sockets).entrySet());
        byPort.sort(Comparator.comparingInt(socket -> socket.getValue().getPort()));
        List<InetAddress> ips = byPort.stream()
                .map(socket -> socket.getValue().getAddress())
                .distinct()
                .toList();

        BincodeWriter out = new BincodeWriter().position(Signer.SIGNATURE_LENGTH);
        out.u32(ValueKind.CONTACT_INFO.tag())
                .key(origin)
                .varint(wallclockMs)
                .u64(outsetUs)
                .u16(shredVersion);
        version.write(out);
        out.varint(ips.size());
        for (InetAddress ip : ips) {
            if (!(ip instanceof Inet4Address)) {
                throw new IllegalArgumentException("gossip carries only IPv4 addresses, not " + ip);
            }
            out.u32(0).raw(ip.getAddress());
        }
        out.varint(byPort.size());
        int previousPort = 0;
        for (Map.Entry<Integer, InetSocketAddress> socket : byPort) {
            int port = socket.getValue().getPort();
            out.u8(socket.getKey())
                    .u8(ips.indexOf(socket.getValue().getAddress()))
                    .varint(port - previousPort);
            previousPort = port;
        }
        int end = out.varint(0).position();
        byte[] signature = signer.sign(out.bytes(), Signer.SIGNATURE_LENGTH, end - Signer.SIGNATURE_LENGTH);
        return out.position(0).raw(signature).position(end).toBytes();
    }

    /** Decodes from the outset on, of a value that has passed {@link #skipSockets}. */
    static ContactInfo read(Pubkey origin, BincodeReader in) throws MalformedMessageException {
        long outsetUs = in.u64();
        int shredVersion = in.u16();
        NodeVersion version = NodeVersion.read(in);
        InetAddress[] ips = new InetAddress[in.varU16()];
        for (int i = 0; i < ips.length; i++) {
            ips[i] = readIp(in);
        }
        Map<Integer, InetSocketAddress> sockets = new HashMap<>();
        int port = 0;
        for (int left = in.varU16(); left > 0; left--) {
            int tag = in.u8();
            InetAddress ip = ips[in.u8()];
            port += in.varU16();
            sockets.put(tag, new InetSocketAddress(ip, port));
        }
        return new ContactInfo(origin, outsetUs, shredVersion, version, Map.copyOf(sockets));
    }

    /** Checks the addresses, sockets and extensions without decoding them: most copies that arrive say nothing new. */
    static Flaw skipSockets(BincodeReader in, BitSet scratch) throws MalformedMessageException {
        Flaw flaw = Flaw.NONE;
        int ipCount = in.varU16();
        int first = in.position();
        for (int i = 0; i < ipCount; i++) {
            int length = ipLength(in);
            int at = in.skip(length);
            if (length == IPV6_LENGTH) {
                flaw = Flaw.IPV6_ADDRESS;
            }
            for (int earlier = first + Integer.BYTES; flaw == Flaw.NONE && earlier < at; earlier += IPV4_ENTRY_LENGTH) {
                require(in.buffer().getInt(earlier) != in.buffer().getInt(at), "an address is listed twice");
            }
        }

        // Bits below 256 are the tags seen; those above, the addresses used.
        scratch.clear();
        int socketCount = in.varU16();
        int port = 0;
        for (int i = 0; i < socketCount; i++) {
            int tag = in.u8();
            int ipIndex = in.u8();
            port += in.varU16();
            require(!scratch.get(tag), "a socket tag is listed twice");
            require(ipIndex < ipCount, "a socket names no address");
            require(port <= MAX_PORT, "the ports overflow");
            scratch.set(tag);
            scratch.set(256 + ipIndex);
        }
        require(scratch.cardinality() == socketCount + ipCount, "an address has no socket");

        for (int left = in.varU16(); left > 0; left--) {
            in.u8();
            in.skip(in.varU16());
            flaw = flaw == Flaw.NONE ? Flaw.EXTENSION : flaw;
        }
        return flaw;
    }

    static InetAddress readIp(BincodeReader in) throws MalformedMessageException {
        int start = in.skip(ipLength(in));
        try {
            return InetAddress.getByAddress(Arrays.copyOfRange(in.bytes(), start, in.position()));
        } catch (UnknownHostException e) {
            throw new IllegalStateException("4 or 16 bytes are an address", e);
        }
    }

    static int ipLength(BincodeReader in) throws MalformedMessageException {
        return in.tag(2) == 0 ? IPV4_LENGTH : IPV6_LENGTH;
    }
}
