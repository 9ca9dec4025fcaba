package dev.shredmesh.transfer.link.stack;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.Preflight;
import dev.shredmesh.transfer.link.Purpose;
import dev.shredmesh.transfer.link.Stream;
import dev.shredmesh.transfer.link.StreamHandler;
import dev.shredmesh.transfer.link.circuit.CarrierCaps;
import dev.shredmesh.transfer.link.connection.SecureLinks;
import dev.shredmesh.transfer.link.peer.KnownPeer;
import dev.shredmesh.transfer.link.peer.PeerBook;
import dev.shredmesh.transfer.link.pool.PathSettings;
import dev.shredmesh.transfer.link.role.Role;
import dev.shredmesh.transfer.link.socket.NettyLoop;
import dev.shredmesh.transfer.link.socket.UdpPort;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Addresses;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;

/** One node's links on real loopback sockets. */
final class LoopbackNode implements AutoCloseable {
    final Identity identity;
    final Metrics metrics = new Metrics();
    final NettyLoop loop = new NettyLoop();
    final PeerBook peers;
    final LinkStack stack;
    final UdpPort transfer;
    final UdpPort circuit;
    final BlockingQueue<End> accepted = new LinkedBlockingQueue<>();
    volatile Consumer<Stream> onAccepted = stream -> {};

    /** Records what happens to one end of a stream. */
    final class End implements StreamHandler {
        final CompletableFuture<Stream> opened = new CompletableFuture<>();
        final CompletableFuture<LinkFailure> closed = new CompletableFuture<>();
        final BlockingQueue<byte[]> messages = new LinkedBlockingQueue<>();
        final Semaphore writable = new Semaphore(0);

        @Override
        public void onOpen(Stream stream) {
            opened.complete(stream);
        }

        @Override
        public void onMessage(Stream stream, ByteBuf message) {
            messages.add(ByteBufUtil.getBytes(message));
            message.release();
        }

        @Override
        public void onWritable(Stream stream) {
            writable.release();
        }

        @Override
        public void onClosed(LinkFailure cause) {
            opened.completeExceptionally(new IOException(cause.toString()));
            closed.complete(cause);
        }

        <T> T ask(Function<Stream, T> question) {
            Stream stream = soon(opened);
            return loop.call(() -> question.apply(stream));
        }

        void run(Consumer<Stream> action) {
            ask(stream -> {
                action.accept(stream);
                return true;
            });
        }

        void send(byte[] message) {
            run(stream -> stream.send(Unpooled.wrappedBuffer(message)));
        }

        Preflight preflight(long bytes) {
            CompletableFuture<Preflight> answer = new CompletableFuture<>();
            run(stream -> stream.preflight(bytes, answer::complete));
            return soon(answer);
        }
    }

    LoopbackNode(Path directory, Identity identity, int port, boolean allowPrivate, boolean useTcp) throws IOException {
        this.identity = identity;
        peers = new PeerBook(Files.createTempDirectory(directory, "node"));
        transfer = new UdpPort(loop, new InetSocketAddress(InetAddress.getLoopbackAddress(), port), metrics);
        circuit = new UdpPort(loop, new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), metrics);
        SecureLinks.Resolver resolver = text -> CompletableFuture.completedFuture(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(text.split(":", 2)[1])));
        stack = new LinkStack(
                loop,
                identity,
                metrics,
                new LinkSettings(
                        Role.PUBLIC,
                        Duration.ofSeconds(1),
                        new PathSettings(4, 1, 2, 8, allowPrivate, true),
                        CarrierCaps.DEFAULTS,
                        useTcp),
                new LinkStack.Parts(
                        transfer,
                        circuit,
                        peers,
                        List.of(),
                        grants -> {},
                        resolver,
                        new NoMesh(),
                        0,
                        (key, ip) -> false));
        stack.links().accept(stream -> {
            End end = new End();
            end.onOpen(stream);
            onAccepted.accept(stream);
            accepted.add(end);
            return end;
        });
        stack.start();
    }

    static <T> T soon(CompletableFuture<T> future) {
        return future.orTimeout(40, TimeUnit.SECONDS).join();
    }

    static <T> T next(BlockingQueue<T> queue) throws InterruptedException {
        return requireNonNull(queue.poll(40, TimeUnit.SECONDS), "nothing came");
    }

    Pubkey key() {
        return identity.pubkey();
    }

    String address() {
        return Addresses.format(transfer.localAddress());
    }

    void add(String name, LoopbackNode peer, boolean withAddress) throws IOException {
        peers.add(new KnownPeer(name, peer.key(), withAddress ? peer.address() : null));
    }

    void reserveAt(LoopbackNode carrier) throws InterruptedException {
        stack.pinCarrier(carrier.key(), carrier.circuit.localAddress());
        until(now -> now.carriers().stream()
                .anyMatch(
                        each -> each.key().equals(carrier.key()) && each.state().equals("reserved")));
    }

    void until(Predicate<LinkStack.Snapshot> condition) throws InterruptedException {
        long endNs = System.nanoTime() + TimeUnit.SECONDS.toNanos(40);
        while (!condition.test(soon(stack.snapshot()))) {
            assertThat(endNs - System.nanoTime())
                    .as("time left for %s", soon(stack.snapshot()))
                    .isPositive();
            Thread.sleep(10);
        }
    }

    End open(LoopbackNode peer, Purpose traffic) {
        End end = new End();
        loop.execute(() -> stack.links().open(peer.key(), traffic, end));
        return end;
    }

    @Override
    public void close() {
        stack.close();
    }
}
