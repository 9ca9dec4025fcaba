package dev.shredmesh.transfer.link;

import dev.shredmesh.wire.key.Pubkey;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.PooledByteBufAllocator;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.function.UnaryOperator;

/** Hosts joined by streams in memory, on one {@link SimulatedLoop}, with rates, delay, damage and outages. */
public final class MemoryNetwork {
    private static final LinkFailure LOST = new LinkFailure(LinkFailure.Kind.LOST, "the connection was lost");

    public final SimulatedLoop loop = new SimulatedLoop();
    private final Map<Pubkey, Host> hosts = new HashMap<>();

    /** Adds a host. One that had the key before is killed, as by a restart. */
    public Host host(Pubkey key) {
        Host host = new Host(key);
        Host before = hosts.put(key, host);
        if (before != null) {
            before.kill();
        }
        return host;
    }

    /** One host's links. Tests set the fields at any time. */
    public final class Host implements Links {
        public final Pubkey key;
        /** What all of its streams together may send. */
        public long bytesPerSec = 1_000_000_000;

        public long delayNs = 100_000;
        public PathKind path = PathKind.DIRECT;
        public LongFunction<Preflight> preflight = bytes -> Preflight.CLEAR;
        /** Sees each message that this host sends, and may change it, or drop it by returning null. */
        public UnaryOperator<byte[]> tamper = message -> message;
        /** Messages sent while this is set never arrive, and the streams stay open. */
        public boolean stalled;

        public boolean reachable = true;
        public long sentBytes;

        private final List<End> ends = new ArrayList<>();
        private Function<Stream, StreamHandler> acceptor;
        private long busyUntilNs;
        private boolean dead;

        private Host(Pubkey key) {
            this.key = key;
        }

        @Override
        public Loop loop() {
            return loop;
        }

        @Override
        public void accept(Function<Stream, StreamHandler> acceptor) {
            this.acceptor = acceptor;
        }

        @Override
        public void open(Pubkey peer, Purpose traffic, StreamHandler handler) {
            loop.schedule(2 * delayNs, () -> {
                Host target = hosts.get(peer);
                if (dead) {
                    return;
                }
                if (target == null || !target.reachable || !reachable) {
                    handler.onClosed(new LinkFailure(LinkFailure.Kind.UNREACHABLE, "the peer does not answer"));
                    return;
                }
                End near = new End(this);
                near.far = new End(target);
                near.far.far = near;
                near.handler = handler;
                handler.onOpen(near);
            });
        }

        /** Breaks every stream, and tells both ends. */
        public void disconnect(LinkFailure cause) {
            for (End end : List.copyOf(ends)) {
                loop.execute(() -> end.fail(cause));
                loop.execute(() -> end.far.fail(cause));
            }
        }

        /** As kill -9: its handlers hear nothing more, and its peers lose their streams. */
        public void kill() {
            dead = true;
            reachable = false;
            List.copyOf(ends).forEach(End::abort);
        }

        public int openStreams() {
            return ends.size();
        }
    }

    private final class End implements Stream {
        private static final byte[] FIN = {};

        private final Host host;
        private final ArrayDeque<byte[]> inbox = new ArrayDeque<>();
        private End far;
        private StreamHandler handler;
        private long queuedBytes;
        private long lastArrivalNs;

        private boolean ended;

        End(Host host) {
            this.host = host;
            host.ends.add(this);
        }

        @Override
        public Pubkey peer() {
            return far.host.key;
        }

        @Override
        public PathKind path() {
            return host.path;
        }

        @Override
        public void send(ByteBuf message) {
            byte[] original = ByteBufUtil.getBytes(message);
            message.release();
            if (original.length == 0 || original.length > MAX_MESSAGE_BYTES) {
                throw new IllegalArgumentException("a message of " + original.length + " bytes");
            }
            byte[] bytes = ended ? null : host.tamper.apply(original);
            if (bytes != null) {
                queuedBytes += bytes.length;
                host.sentBytes += bytes.length;
                transmit(bytes);
            }
        }

        @Override
        public boolean isWritable() {
            return !ended && queuedBytes < WINDOW_BYTES;
        }

        @Override
        public boolean gainsFromMore() {
            return host.path != PathKind.RELAYED && host.delayNs >= 5_000_000;
        }

        @Override
        public void preflight(long payloadBytes, Consumer<Preflight> answer) {
            loop.execute(() -> answer.accept(host.preflight.apply(payloadBytes)));
        }

        @Override
        public void close() {
            if (end()) {
                transmit(FIN);
            }
        }

        @Override
        public void abort() {
            if (end()) {
                loop.schedule(host.delayNs, () -> far.fail(LOST));
            }
        }

        private void transmit(byte[] bytes) {
            if (host.stalled) {
                return;
            }
            host.busyUntilNs =
                    Math.max(host.busyUntilNs, loop.nowNs()) + bytes.length * 1_000_000_000L / host.bytesPerSec;
            loop.schedule(host.busyUntilNs - loop.nowNs(), () -> onSent(bytes.length));
            lastArrivalNs = Math.max(lastArrivalNs, host.busyUntilNs + host.delayNs);
            loop.schedule(lastArrivalNs - loop.nowNs(), () -> {
                far.inbox.add(bytes);
                far.deliver();
            });
        }

        private void deliver() {
            while (!ended && !inbox.isEmpty()) {
                byte[] bytes = inbox.remove();
                if (bytes == FIN) {
                    fail(LinkFailure.CLOSED);
                    return;
                }
                if (handler == null) {
                    handler = host.acceptor.apply(this);
                }
                if (!ended) {
                    handler.onMessage(
                            this,
                            PooledByteBufAllocator.DEFAULT
                                    .directBuffer(bytes.length)
                                    .writeBytes(bytes));
                }
            }
        }

        private void onSent(int bytes) {
            boolean wasWritable = isWritable();
            queuedBytes -= bytes;
            if (!wasWritable && isWritable()) {
                handler.onWritable(this);
            }
        }

        private void fail(LinkFailure cause) {
            if (end() && handler != null) {
                handler.onClosed(cause);
            }
        }

        private boolean end() {
            ended = true;
            return host.ends.remove(this);
        }
    }
}
