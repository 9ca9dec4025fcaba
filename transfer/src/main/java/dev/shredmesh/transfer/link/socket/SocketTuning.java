package dev.shredmesh.transfer.link.socket;

import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.netty.channel.epoll.EpollChannelOption;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.unix.IntegerUnixChannelOption;
import io.netty.channel.unix.RawUnixChannelOption;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Socket options for long paths. Each is a wish: where the kernel refuses it, the host's default stays. */
public final class SocketTuning {
    private static final Logger LOG = LoggerFactory.getLogger(SocketTuning.class);
    private static final byte[] BBR = "bbr".getBytes(StandardCharsets.US_ASCII);
    private static final RawUnixChannelOption CONGESTION =
            new RawUnixChannelOption("TCP_CONGESTION", 6, 13, BBR.length);
    private static final IntegerUnixChannelOption SEGMENT = new IntegerUnixChannelOption("TCP_MAXSEG", 6, 2);

    /** Fits the least MTU of IPv6. */
    private static final int NARROW_SEGMENT_BYTES = 1220;

    private static final long UNSENT_BYTES = 256 << 10;
    private static final long LONG_ROUND_TRIP_US = TimeUnit.MILLISECONDS.toMicros(10);

    private SocketTuning() {}

    /** CUBIC takes every loss for congestion, and so crawls on a long path that loses one packet in 200. False if refused. */
    public static boolean preferBbr(Channel channel) {
        return trySet(
                channel,
                CONGESTION,
                ByteBuffer.allocateDirect(BBR.length).put(BBR).flip());
    }

    /** Before connecting, for both directions. TCP itself hangs where large packets vanish with no ICMP message. */
    public static void narrow(Channel channel) {
        trySet(channel, SEGMENT, NARROW_SEGMENT_BYTES);
    }

    /** Otherwise the slowest of a send's streams takes megabytes into its buffer, and ends long after the others. */
    public static void holdLittleUnsent(Channel channel) {
        trySet(channel, EpollChannelOption.TCP_NOTSENT_LOWAT, UNSENT_BYTES);
    }

    /** By the round trip that the kernel has measured; false unless this is an open TCP connection on epoll. */
    public static boolean isDistant(Channel channel) {
        return channel instanceof EpollSocketChannel tcp
                && tcp.isOpen()
                && tcp.tcpInfo().rtt() >= LONG_ROUND_TRIP_US;
    }

    static <T> boolean trySet(Channel channel, ChannelOption<T> option, T value) {
        try {
            return channel.config().setOption(option, value);
        } catch (RuntimeException oldKernelOrNoPrivilege) {
            LOG.debug("cannot set {}", option, oldKernelOrNoPrivilege);
            return false;
        }
    }
}
