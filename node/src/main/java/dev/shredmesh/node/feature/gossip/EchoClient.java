package dev.shredmesh.node.feature.gossip;

import dev.shredmesh.gossip.cluster.EntrypointVote;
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
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Asks entrypoints for our address and the shred version. It blocks. */
final class EchoClient {
    private static final int TIMEOUT_MS = 5_000;

    private final InetAddress bindIp;

    /** The answers, and why the other entrypoints gave none. */
    record Result(EntrypointVote vote, List<String> failures) {}

    private record Answer(InetSocketAddress entrypoint, IpEcho.@Nullable Reply reply, String failure) {}

    EchoClient(InetAddress bindIp) {
        this.bindIp = bindIp;
    }

    /** Asks all at once, and returns as soon as a majority agrees. */
    Result ask(List<InetSocketAddress> entrypoints) throws InterruptedException {
        BlockingQueue<Answer> arrivals = new LinkedBlockingQueue<>();
        List<Answer> answers = new ArrayList<>();
        ExecutorService askers = Executors.newCachedThreadPool(Threads.daemons("ip-echo-client"));
        try {
            entrypoints.forEach(entrypoint -> askers.execute(() -> arrivals.add(answerOf(entrypoint))));
            long deadlineNs = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(2L * TIMEOUT_MS);
            while (answers.size() < entrypoints.size()
                    && !tally(entrypoints, answers).isDecided()) {
                Answer answer = arrivals.poll(deadlineNs - System.nanoTime(), TimeUnit.NANOSECONDS);
                if (answer == null) {
                    break;
                }
                answers.add(answer);
            }
        } finally {
            askers.shutdownNow();
        }
        return new Result(
                tally(entrypoints, answers),
                answers.stream()
                        .filter(answer -> answer.reply == null)
                        .map(Answer::failure)
                        .sorted()
                        .toList());
    }

    private static EntrypointVote tally(List<InetSocketAddress> entrypoints, List<Answer> answers) {
        return new EntrypointVote(
                entrypoints.size(),
                answers.stream()
                        .sorted(Comparator.comparingInt(answer -> entrypoints.indexOf(answer.entrypoint)))
                        .flatMap(answer -> Stream.ofNullable(answer.reply))
                        .toList());
    }

    private Answer answerOf(InetSocketAddress entrypoint) {
        try {
            return new Answer(entrypoint, exchange(entrypoint), "");
        } catch (IOException | MalformedMessageException e) {
            return new Answer(entrypoint, null, Addresses.format(entrypoint) + " (" + e.getMessage() + ")");
        }
    }

    private IpEcho.Reply exchange(InetSocketAddress entrypoint) throws IOException, MalformedMessageException {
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
