package dev.shredmesh.transfer.link.tunnel;

import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.packet.Packets;
import java.net.Inet4Address;
import java.net.InetSocketAddress;

/**
 * What a tunnel knows of the packet sizes that its path carries, from padded probes. QUIC finds its own size, once. This
 * tells TCP whether full-sized packets pass, and notices when QUIC's size no longer does, as after a change of path.
 */
final class PathWidth {
    /** QUIC's least datagram, which every path carries. */
    private static final int SAFE_BYTES = 1200;

    /** With the tunnel's, UDP's and IP's headers, a packet of 1,500 bytes. */
    private static final int WIDE_BYTES = 1462;

    private static final int WIDE_BYTES_6 = 1442;
    private static final int WIDE_TRIES = 3;

    /** QUIC tries a size three times, so one that has been sent more often than this is in use. */
    private static final int SENDS_IN_USE = 8;

    private static final int MISSES_TO_GIVE_UP = 5;

    /** Negative, so that they never answer a {@link PathProbe}. */
    private static final int WIDE_PROBE = -1;

    private static final int IN_USE_PROBE = -2;

    private final Route route;
    private final byte[] sendsBySize = new byte[WIDE_BYTES - SAFE_BYTES];
    private int inUseBytes;
    private boolean wasUsed;
    private int misses;
    private int wideTries;
    private boolean isWide;

    PathWidth(Route route) {
        this.route = route;
    }

    boolean isWide() {
        return isWide;
    }

    int inUseBytes() {
        return inUseBytes;
    }

    void onNewPath() {
        isWide = false;
        wideTries = 0;
        misses = 0;
    }

    void doubt() {
        isWide = false;
        wideTries = 0;
        probeWide();
    }

    void onSent(int bytes) {
        if (bytes == inUseBytes) {
            wasUsed = true;
        } else if (bytes > Math.max(SAFE_BYTES, inUseBytes)
                && bytes < WIDE_BYTES
                && ++sendsBySize[bytes - SAFE_BYTES] == SENDS_IN_USE) {
            inUseBytes = bytes;
            wasUsed = true;
        }
    }

    /** Called as datagrams arrive, so that the answer is in by the end of the handshake. */
    void probeWide() {
        InetSocketAddress direct = route.direct();
        if (!isWide && wideTries < WIDE_TRIES && direct != null) {
            wideTries++;
            send(WIDE_PROBE, direct.getAddress() instanceof Inet4Address ? WIDE_BYTES : WIDE_BYTES_6);
        }
    }

    /** Once for each small probe that came back. False once large ones have stopped doing so. */
    boolean check() {
        if (misses == MISSES_TO_GIVE_UP) {
            return false;
        }
        if (wasUsed || misses > 0) {
            wasUsed = false;
            misses++;
            for (int i = 0; i < misses; i++) {
                send(IN_USE_PROBE, inUseBytes);
            }
        }
        return true;
    }

    void onAnswer(int number) {
        if (number == WIDE_PROBE) {
            isWide = true;
        } else if (number == IN_USE_PROBE) {
            misses = 0;
        }
    }

    private void send(int number, int bytes) {
        route.send(PacketType.PROBE, Packets.body().writeInt(number).writeZero(bytes - Integer.BYTES));
    }
}
