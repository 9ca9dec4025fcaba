package dev.shredmesh.node;

import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.Poller;
import dev.shredmesh.node.platform.net.ReceiveBatch;
import dev.shredmesh.node.platform.net.SendBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.net.IpLiteral;
import dev.shredmesh.wire.shred.ShredVariant;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.shred.SignedSet;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * What {@link WarmUp} sends. The JIT leaves out each branch that it has not seen taken, and the first shred to take one sends
 * the hot path back to the interpreter. So this has a little of everything: loss, repeats, new senders and forgeries.
 */
final class WarmUpTraffic implements SendBatch.Results, AutoCloseable {
    /** More sets than the understudy remembers, so that they are new each time round. */
    private static final int SLOTS = 24;

    /** High enough for a slot window to form. */
    private static final long FIRST_SLOT = 100_000;

    private static final int SETS_PER_SLOT = 4;
    private static final int SENDERS = 3;
    private static final int EVENTFUL_SETS = 400;
    private static final long ANSWER_WAIT_NS = TimeUnit.MILLISECONDS.toNanos(20);

    private final SyntheticChain chain =
            new SyntheticChain(ChainShape.of(1, SETS_PER_SLOT).from(FIRST_SLOT));
    private final List<SignedSet> sets = new ArrayList<>();
    private final Random random = new Random(1);
    private final UnsafeBuffer bytes =
            new UnsafeBuffer(ByteBuffer.allocateDirect(ShredView.SHREDS_PER_SET * UdpSocket.MAX_DATAGRAM));
    private final Network network = Network.fastest();
    private final Poller poller = network.newPoller();
    private final List<UdpSocket> sockets = new ArrayList<>();
    private final List<SendBatch> senders = new ArrayList<>();
    private final ReceiveBatch inbox;
    private int setsSent;
    private long forwarded;

    WarmUpTraffic() throws IOException {
        try {
            while (senders.size() < SENDERS) {
                UdpSocket socket = network.bind(new InetSocketAddress(IpLiteral.parse("127.0.0.1"), 0));
                sockets.add(socket);
                senders.add(socket.newSendBatch(this));
            }
            sink().requestReceiveBuffer(1 << 20);
        } catch (IOException e) {
            close();
            throw e;
        }
        inbox = sink().newReceiveBatch(2 * ShredView.SHREDS_PER_SET);
        poller.add(sink());
    }

    UdpSocket sink() {
        return sockets.get(0);
    }

    /** How many shreds have come back. */
    long forwarded() {
        return forwarded;
    }

    Path writeLeaders(Path file) throws IOException {
        chain.writeSchedule(file, SLOTS);
        return file;
    }

    /** Waits for an answer, so that the compilers get the core too. */
    void sendSet(Endpoint feed) {
        int number = setsSent++ % (SLOTS * SETS_PER_SLOT);
        if (number == sets.size()) {
            sets.addAll(chain.next().sets());
        }
        List<byte[]> shreds = new ArrayList<>(sets.get(number).shreds());
        if (random.nextInt(8) > 0) {
            Collections.shuffle(shreds, random);
        }
        boolean isEventful = setsSent < EVENTFUL_SETS || random.nextInt(32) == 0;
        if (isEventful) {
            send(List.of(damaged(shreds.get(0))), 2, feed);
        }
        // The relay rebuilds only when it has run out of datagrams, so most sets pause before their last shreds, or
        // lose them.
        int pause = random.nextInt(ShredView.DATA_PER_SET - 2, shreds.size());
        int sender = random.nextInt(2);
        send(shreds.subList(0, pause), sender, feed);
        awaitAnswer();
        send(shreds.subList(pause, Math.max(pause, shreds.size() - random.nextInt(4))), sender, feed);
        if (isEventful) {
            send(shreds.subList(0, 8), 1, feed);
            send(
                    List.of(
                            damaged(shreds.get(0)),
                            damaged(shreds.get(9)),
                            Arrays.copyOf(shreds.get(0), random.nextInt(1300))),
                    2,
                    feed);
        }
    }

    @Override
    public void onSent(int token, int datagrams) {}

    @Override
    public void onFailed(int token, int datagrams) {}

    @Override
    public void close() {
        poller.close();
        sockets.forEach(UdpSocket::close);
    }

    private void awaitAnswer() {
        poller.poll(ANSWER_WAIT_NS);
        for (int count = inbox.receive(); count > 0; count = inbox.receive()) {
            forwarded += count;
        }
    }

    /** In the header, in the proof, or anywhere. */
    private byte[] damaged(byte[] shred) {
        ShredVariant variant = ShredView.of(shred).variant();
        int offset =
                switch (random.nextInt(3)) {
                    case 0 -> random.nextInt(Signer.SIGNATURE_LENGTH, ShredView.CODE_HEADER_LENGTH);
                    case 1 -> random.nextInt(variant.proofOffset(), variant.provenLength());
                    default -> random.nextInt(variant.proofOffset());
                };
        byte[] copy = shred.clone();
        copy[offset] ^= (byte) (1 << random.nextInt(Byte.SIZE));
        return copy;
    }

    /** In bursts of every size. */
    private void send(List<byte[]> datagrams, int sender, Endpoint feed) {
        SendBatch outbox = senders.get(sender);
        int burst = 1 << random.nextInt(2, 7);
        outbox.to(feed, 0);
        for (int i = 0; i < datagrams.size(); i++) {
            bytes.putBytes(i * UdpSocket.MAX_DATAGRAM, datagrams.get(i));
            outbox.add(bytes, i * UdpSocket.MAX_DATAGRAM, datagrams.get(i).length);
            if (i % burst == burst - 1) {
                outbox.flush();
            }
        }
        outbox.flush();
    }
}
