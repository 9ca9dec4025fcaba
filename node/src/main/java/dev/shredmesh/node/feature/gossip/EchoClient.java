package dev.shredmesh.node.feature.gossip;

import dev.shredmesh.gossip.codec.IpEcho;
import dev.shredmesh.gossip.codec.MalformedMessageException;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.wire.net.Addresses;
import java.io.EOFException;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.Socket;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;

/** Asks entrypoints for our address and the shred version. It blocks. */
final class EchoClient {
    private static final int TIMEOUT_MS = 5_000;

    private final InetAddress bindIp;

    /** The answer, or else why each entrypoint gave none. */
    record Result(IpEcho.@Nullable Reply reply, List<String> failures) {}

    EchoClient(InetAddress bindIp) {
        this.bindIp = bindIp;
    }

    /** Asks all at once and takes the first answer, so a dead entrypoint costs no time. The list must not be empty. */
    Result askAny(List<InetSocketAddress> entrypoints) throws InterruptedException {
        Queue<String> failures = new ConcurrentLinkedQueue<>();
        List<Callable<IpEcho.Reply>> questions = new ArrayList<>();
        for (InetSocketAddress entrypoint : entrypoints) {
            questions.add(() -> {
                try {
                    return ask(entrypoint);
                } catch (IOException | MalformedMessageException e) {
                    failures.add(Addresses.format(entrypoint) + " (" + e.getMessage() + ")");
                    throw e;
                }
            });
        }
        ExecutorService askers = Executors.newCachedThreadPool(Threads.daemons("ip-echo-client"));
        try {
            return new Result(askers.invokeAny(questions), List.of());
        } catch (ExecutionException allFailed) {
            return new Result(null, failures.stream().sorted().toList());
        } finally {
            askers.shutdownNow();
        }
    }

    private IpEcho.Reply ask(InetSocketAddress entrypoint) throws IOException, MalformedMessageException {
        // A channel's socket, unlike a plain one, gives way to an interrupt.
        try (SocketChannel channel = SocketChannel.open()) {
            Socket socket = channel.socket();
            socket.bind(new InetSocketAddress(bindIp, 0));
            socket.connect(entrypoint, TIMEOUT_MS);
            socket.setSoTimeout(TIMEOUT_MS);
            socket.getOutputStream().write(IpEcho.request());
            byte[] bytes = socket.getInputStream().readNBytes(IpEcho.REPLY_LENGTH);
            if (bytes.length == 0) {
                throw new EOFException("closed without a reply");
            }
            IpEcho.Reply reply = IpEcho.readReply(bytes);
            if (!(reply.ip() instanceof Inet4Address)
                    || !Addresses.isUsable(new InetSocketAddress(reply.ip(), 1), true)) {
                throw new ProtocolException(
                        "it sees us as " + reply.ip().getHostAddress() + ", which gossip cannot carry");
            }
            return reply;
        }
    }
}
