package dev.shredmesh.bench.fuzz;

import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.Links;
import dev.shredmesh.transfer.link.Loop;
import dev.shredmesh.transfer.link.PathKind;
import dev.shredmesh.transfer.link.Preflight;
import dev.shredmesh.transfer.link.Purpose;
import dev.shredmesh.transfer.link.Stream;
import dev.shredmesh.transfer.link.StreamHandler;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Pubkey;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.PooledByteBufAllocator;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.function.Consumer;
import java.util.function.Function;

/** One of two hosts, joined by streams in memory whose messages are tampered with. */
final class TamperedLinks implements Links {
    private static final long DELAY_NS = 1_000_000;

    final Pubkey key;

    private final Loop loop;
    private final Tampering tampering;
    private TamperedLinks other;
    private Function<Stream, StreamHandler> acceptor;

    private TamperedLinks(int host, Loop loop, Tampering tampering) {
        this.key = TestKeys.cheapSigner(host).pubkey();
        this.loop = loop;
        this.tampering = tampering;
    }

    static List<TamperedLinks> pair(Loop loop, Tampering tampering) {
        TamperedLinks first = new TamperedLinks(1, loop, tampering);
        first.other = new TamperedLinks(2, loop, tampering);
        first.other.other = first;
        return List.of(first, first.other);
    }

    @Override
    public Loop loop() {
        return loop;
    }

    @Override
    public void open(Pubkey peer, Purpose traffic, StreamHandler handler) {
        End near = new End();
        near.far = other.new End();
        near.far.far = near;
        near.handler = handler;
        loop.execute(() -> handler.onOpen(near));
    }

    @Override
    public void accept(Function<Stream, StreamHandler> acceptor) {
        this.acceptor = acceptor;
    }

    private final class End implements Stream {
        private final Queue<Runnable> inbox = new ArrayDeque<>();
        private End far;
        private StreamHandler handler;

        private boolean isEnded;

        @Override
        public Pubkey peer() {
            return other.key;
        }

        @Override
        public PathKind path() {
            return PathKind.LAN;
        }

        @Override
        public void send(ByteBuf message) {
            for (byte[] bytes : tampering.apply(ByteBufUtil.getBytes(message))) {
                if (!isEnded && bytes.length > 0) {
                    far.post(() -> far.receive(bytes));
                }
            }
            message.release();
        }

        @Override
        public boolean isWritable() {
            return !isEnded;
        }

        @Override
        public void preflight(long payloadBytes, Consumer<Preflight> answer) {
            loop.execute(() -> answer.accept(Preflight.CLEAR));
        }

        @Override
        public void close() {
            isEnded = true;
            far.post(far::onClosed);
        }

        @Override
        public void abort() {
            close();
        }

        private void post(Runnable event) {
            inbox.add(event);
            loop.schedule(DELAY_NS, this::deliver);
        }

        private void deliver() {
            while (!isEnded && !inbox.isEmpty()) {
                inbox.remove().run();
            }
        }

        private void receive(byte[] bytes) {
            handler = handler != null ? handler : acceptor.apply(this);
            handler.onMessage(
                    this,
                    PooledByteBufAllocator.DEFAULT.directBuffer(bytes.length).writeBytes(bytes));
        }

        private void onClosed() {
            isEnded = true;
            if (handler != null) {
                handler.onClosed(LinkFailure.CLOSED);
            }
        }
    }
}
