package dev.shredmesh.node.platform.net;

import dev.shredmesh.wire.net.Endpoint;
import java.util.stream.Stream;
import org.agrona.DirectBuffer;

/** One {@code sendmmsg}, in which each message is a run of equal datagrams that the kernel or the device cuts up (GSO). */
final class LinuxSendBatch implements SendBatch {
    private static final int MAX_MESSAGES = 64;
    private static final int MAX_PARTS = 1024;
    private static final int MAX_SEGMENTS = 64;
    private static final int MAX_MESSAGE_BYTES = 65_000;

    private final int fd;
    private final boolean isIpv6;
    private final Results results;
    private final MessageVector messages = new MessageVector(MAX_MESSAGES, MAX_PARTS);
    private final Run[] runs = Stream.generate(Run::new).limit(MAX_MESSAGES).toArray(Run[]::new);
    private final Endpoint destination = new Endpoint();
    private boolean usesGso;
    private boolean isRunOpen;
    private int token;
    private int runCount;
    private int partCount;

    private static final class Run {
        int token;
        int firstPart;
        int partsEach;
        int lengthEach;
        int datagrams;

        boolean takes(int parts, int length) {
            return parts == partsEach
                    && length == lengthEach
                    && length > 0
                    && datagrams < MAX_SEGMENTS
                    && (datagrams + 1) * length <= MAX_MESSAGE_BYTES;
        }
    }

    LinuxSendBatch(int fd, boolean isIpv6, boolean usesGso, Results results) {
        this.fd = fd;
        this.isIpv6 = isIpv6;
        this.usesGso = usesGso;
        this.results = results;
    }

    @Override
    public void to(Endpoint destination, int token) {
        this.destination.set(destination);
        this.token = token;
        isRunOpen = false;
    }

    @Override
    public void add(DirectBuffer buffer, int offset, int length) {
        messages.part(claimParts(1, length), buffer, offset, length);
    }

    @Override
    public void add(
            DirectBuffer header,
            int headerOffset,
            int headerLength,
            DirectBuffer body,
            int bodyOffset,
            int bodyLength) {
        int part = claimParts(2, headerLength + bodyLength);
        messages.part(part, header, headerOffset, headerLength);
        messages.part(part + 1, body, bodyOffset, bodyLength);
    }

    @Override
    public void flush() {
        for (int i = 0; i < runCount; i++) {
            Run run = runs[i];
            messages.parts(i, run.firstPart, run.datagrams * run.partsEach);
            if (run.datagrams > 1) {
                messages.control(i, LinuxUdpSocket.SOL_UDP, LinuxUdpSocket.UDP_SEGMENT, run.lengthEach);
            } else {
                messages.noControl(i);
            }
        }
        for (int next = 0; next < runCount; ) {
            int sent = send(next, runCount - next);
            if (sent < 0) {
                onRefused(next++, LibC.errno());
            }
            for (int end = next + sent; next < end; next++) {
                results.onSent(runs[next].token, runs[next].datagrams);
            }
        }
        runCount = 0;
        partCount = 0;
        isRunOpen = false;
    }

    @Override
    public boolean usesGso() {
        return usesGso;
    }

    private int claimParts(int parts, int length) {
        if (partCount + parts > MAX_PARTS) {
            flush();
        }
        if (!isRunOpen || !runs[runCount - 1].takes(parts, length)) {
            if (runCount == MAX_MESSAGES) {
                flush();
            }
            messages.destination(runCount, destination, isIpv6);
            Run run = runs[runCount++];
            run.token = token;
            run.firstPart = partCount;
            run.partsEach = parts;
            run.lengthEach = length;
            run.datagrams = 0;
            isRunOpen = usesGso;
        }
        runs[runCount - 1].datagrams++;
        partCount += parts;
        return partCount - parts;
    }

    /** A device without checksum offload says EIO, and a path with a smaller MTU says EINVAL or EMSGSIZE. */
    private void onRefused(int message, int errno) {
        Run run = runs[message];
        int sent = 0;
        if (run.datagrams > 1 && (errno == LibC.EIO || errno == LibC.EINVAL || errno == LibC.EMSGSIZE)) {
            messages.noControl(message);
            for (int i = 0; i < run.datagrams; i++) {
                messages.parts(message, run.firstPart + i * run.partsEach, run.partsEach);
                sent += Math.max(0, send(message, 1));
            }
        }
        if (sent > 0) {
            usesGso = false;
            results.onSent(run.token, sent);
        }
        if (sent < run.datagrams) {
            results.onFailed(run.token, run.datagrams - sent);
        }
    }

    private int send(int first, int count) {
        int sent;
        do {
            sent = LibC.sendmmsg(fd, messages.addressOf(first), count, 0);
        } while (sent < 0 && LibC.errno() == LibC.EINTR);
        return sent;
    }
}
