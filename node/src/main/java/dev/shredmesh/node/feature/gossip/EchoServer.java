package dev.shredmesh.node.feature.gossip;

import dev.shredmesh.gossip.codec.IpEcho;
import dev.shredmesh.gossip.codec.MalformedMessageException;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.DatagramSink;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.agrona.CloseHelper;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.NanoClock;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Serves IP echo, so that any node can be a test cluster's entrypoint. As Agave does, it first probes the ports that the
 * caller names, and only on the address that the caller's TCP handshake has proven.
 */
final class EchoServer implements Agent {
    /** When one more comes, the oldest goes: idle connections cannot lock others out. */
    static final int MAX_CALLERS = 128;

    private static final long TIMEOUT_NS = TimeUnit.SECONDS.toNanos(5);
    private static final long LONGEST_WAIT_MS = 1_000;

    private final Set<Caller> callers = new LinkedHashSet<>();
    private final ServerSocketChannel server;
    private final DatagramSink udp;
    private final Supplier<OptionalInt> shredVersion;
    private final NanoClock clock;
    private final Selector selector;
    private final EnumCounters<Ending> endings;

    private enum Ending {
        ANSWERED,
        MALFORMED,
        /** The shred version is not known yet. */
        NOT_JOINED,
        /** The connection broke, or a port that it named was closed. */
        FAILED,
        TIMED_OUT,
        DISPLACED
    }

    private static final class Caller {
        final ByteBuffer request = ByteBuffer.allocate(IpEcho.REQUEST_LENGTH);
        final List<SocketChannel> probes = new ArrayList<>();
        final SocketChannel channel;
        final long deadlineNs;

        Caller(SocketChannel channel, long deadlineNs) {
            this.channel = channel;
            this.deadlineNs = deadlineNs;
        }

        InetAddress ip() throws IOException {
            return ((InetSocketAddress) channel.getRemoteAddress()).getAddress();
        }

        void close() {
            CloseHelper.quietClose(channel);
            CloseHelper.quietCloseAll(probes);
        }
    }

    EchoServer(
            ServerSocketChannel server,
            DatagramSink udp,
            Supplier<OptionalInt> shredVersion,
            NanoClock clock,
            Metrics metrics)
            throws IOException {
        this.server = server;
        this.udp = udp;
        this.shredVersion = shredVersion;
        this.clock = clock;
        selector = Selector.open();
        server.configureBlocking(false).register(selector, SelectionKey.OP_ACCEPT);
        endings = metrics.counters(
                "sof_gossip_ip_echo_calls_total", "IP echo connections, by how they ended.", "outcome", Ending.class);
    }

    /** Waits for its own work. */
    @Override
    public int doWork() throws IOException {
        selector.select(LONGEST_WAIT_MS);
        for (SelectionKey key : selector.selectedKeys()) {
            if (!(key.attachment() instanceof Caller caller)) {
                accept();
            } else if (key.isValid()) {
                serve(caller, key);
            }
        }
        selector.selectedKeys().clear();
        while (!callers.isEmpty() && clock.nanoTime() - oldest().deadlineNs >= 0) {
            end(oldest(), Ending.TIMED_OUT);
        }
        return 1;
    }

    @Override
    public void onClose() {
        callers.forEach(Caller::close);
        CloseHelper.quietClose(selector);
    }

    @Override
    public String roleName() {
        return "ip-echo";
    }

    private void accept() {
        SocketChannel channel = null;
        try {
            channel = server.accept();
            if (channel != null) {
                if (callers.size() == MAX_CALLERS) {
                    end(oldest(), Ending.DISPLACED);
                }
                Caller caller = new Caller(channel, clock.nanoTime() + TIMEOUT_NS);
                channel.configureBlocking(false).register(selector, SelectionKey.OP_READ, caller);
                callers.add(caller);
            }
        } catch (IOException e) {
            // Most likely the process is out of descriptors, and the connection would wake us again at once.
            CloseHelper.quietClose(channel);
            endings.increment(Ending.FAILED);
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(100));
        }
    }

    private void serve(Caller caller, SelectionKey key) {
        try {
            if (key.channel() instanceof SocketChannel probe && probe != caller.channel) {
                if (probe.finishConnect()) {
                    key.cancel();
                }
            } else if (caller.channel.read(caller.request) < 0) {
                end(caller, Ending.MALFORMED);
                return;
            } else if (caller.request.hasRemaining()) {
                return;
            } else {
                key.cancel();
                probe(caller, IpEcho.readRequest(caller.request.array()));
            }
            if (caller.probes.stream().allMatch(SocketChannel::isConnected)) {
                reply(caller);
            }
        } catch (MalformedMessageException e) {
            end(caller, Ending.MALFORMED);
        } catch (IOException e) {
            end(caller, Ending.FAILED);
        }
    }

    private void probe(Caller caller, IpEcho.Request request) throws IOException {
        for (int port : request.udpPorts()) {
            udp.send(new InetSocketAddress(caller.ip(), port), new UnsafeBuffer(new byte[1]), 0, 1);
        }
        for (int port : request.tcpPorts()) {
            SocketChannel probe = SocketChannel.open();
            caller.probes.add(probe);
            probe.configureBlocking(false);
            if (!probe.connect(new InetSocketAddress(caller.ip(), port))) {
                probe.register(selector, SelectionKey.OP_CONNECT, caller);
            }
        }
    }

    /** A fresh connection always has room for the 27 bytes. */
    private void reply(Caller caller) throws IOException {
        OptionalInt version = shredVersion.get();
        if (version.isPresent()) {
            caller.channel.write(ByteBuffer.wrap(IpEcho.reply(new IpEcho.Reply(caller.ip(), version.getAsInt()))));
        }
        end(caller, version.isPresent() ? Ending.ANSWERED : Ending.NOT_JOINED);
    }

    private Caller oldest() {
        return callers.iterator().next();
    }

    private void end(Caller caller, Ending ending) {
        endings.increment(ending);
        callers.remove(caller);
        caller.close();
    }
}
