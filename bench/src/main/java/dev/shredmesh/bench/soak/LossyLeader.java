package dev.shredmesh.bench.soak;

import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.node.cli.demo.Audit;
import dev.shredmesh.node.cli.demo.SignedShreds;
import dev.shredmesh.node.platform.net.ReceiveBatch;
import dev.shredmesh.node.platform.net.SendBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.shred.SignedSet;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.agrona.CloseHelper;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** Leads an endless chain, with forks, over two lossy links, and audits what the node forwards. */
final class LossyLeader implements AutoCloseable {
    private static final int SLOTS_PER_SECOND = 5;
    private static final int LOST_SET_ONE_IN = 400;

    final SyntheticChain chain;
    final Audit audit;

    private final SignedShreds ledger;
    private final Map<Long, String> circumstances = new HashMap<>();
    private final Random random = new Random(1);
    private final UdpSocket sink = Rig.bindLoopback();
    private final UdpSocket source = Rig.bindLoopback();
    private final ReceiveBatch inbox = sink.newReceiveBatch(64);
    private final SendBatch outbox = source.newSendBatch(Rig.IGNORE_RESULTS);
    private final UnsafeBuffer bytes =
            new UnsafeBuffer(ByteBuffer.allocateDirect(ShredView.SHREDS_PER_SET * ShredView.MAX_LENGTH));
    private final long setIntervalNs;
    private volatile long slot = ChainShape.DEFAULT_FIRST_SLOT;
    private volatile @Nullable Endpoint peer;
    private volatile boolean isMeshed;
    private long shreds;

    LossyLeader(int shredsPerSecond) throws IOException {
        int setsPerSlot = Math.max(4, shredsPerSecond / SLOTS_PER_SECOND / ShredView.SHREDS_PER_SET);
        setIntervalNs = TimeUnit.SECONDS.toNanos(ShredView.SHREDS_PER_SET) / shredsPerSecond;
        chain = SyntheticChain.of(1, setsPerSlot);
        ledger = new SignedShreds(chain.shape());
        audit = new Audit(ledger);
    }

    UdpSocket sink() {
        return sink;
    }

    int sourcePort() {
        return source.localAddress().getPort();
    }

    long slot() {
        return slot;
    }

    long shreds() {
        return shreds;
    }

    /** The first few, each with when it was sent. */
    List<String> incompleteSlots() {
        return audit.incompleteSlots().limit(20).mapToObj(circumstances::get).toList();
    }

    /** Null while the peer is dead. */
    void setPeer(@Nullable InetSocketAddress feed) {
        peer = feed == null ? null : Endpoint.of(feed);
    }

    /** Only while the two are meshed is more lost than parity covers, since nobody could repair it otherwise. */
    void setMeshed(boolean isMeshed) {
        this.isMeshed = isMeshed;
    }

    void lead(InetSocketAddress feed, Executor signer, BooleanSupplier isOver) {
        Endpoint node = Endpoint.of(feed);
        // Signing a block takes tens of milliseconds, which would otherwise come back as a burst.
        CompletableFuture<SyntheticBlock> next = CompletableFuture.completedFuture(chain.next());
        long startNs = System.nanoTime();
        long dueNs = startNs;
        while (!isOver.getAsBoolean()) {
            SyntheticBlock block = next.join();
            next = CompletableFuture.supplyAsync(chain::next, signer);
            ledger.add(block);
            slot = block.slot();
            circumstances.put(
                    slot,
                    "%d (second %d%s)"
                            .formatted(
                                    slot,
                                    TimeUnit.NANOSECONDS.toSeconds(dueNs - startNs),
                                    block.isOrphaned() ? ", orphaned" : ""));
            for (SignedSet set : block.sets()) {
                send(set, node);
                dueNs += setIntervalNs;
                auditUntil(dueNs);
            }
        }
        auditUntil(System.nanoTime() + TimeUnit.SECONDS.toNanos(3));
    }

    @Override
    public void close() {
        CloseHelper.closeAll(sink, source);
    }

    private void send(SignedSet set, Endpoint node) {
        for (int leaf = 0; leaf < ShredView.SHREDS_PER_SET; leaf++) {
            bytes.putBytes(leaf * ShredView.MAX_LENGTH, set.shreds().get(leaf));
        }
        Endpoint other = peer;
        int fate = isMeshed ? random.nextInt(LOST_SET_ONE_IN) : -1;
        add(set, node, fate == 0 ? 70 : 2);
        if (other != null) {
            add(set, other, fate == 1 ? 70 : 2);
        }
        outbox.flush();
        shreds += ShredView.SHREDS_PER_SET;
    }

    private void add(SignedSet set, Endpoint to, int lossPercent) {
        outbox.to(to, 0);
        for (int leaf = 0; leaf < ShredView.SHREDS_PER_SET; leaf++) {
            if (random.nextInt(100) >= lossPercent) {
                outbox.add(bytes, leaf * ShredView.MAX_LENGTH, set.shreds().get(leaf).length);
            }
        }
    }

    private void auditUntil(long endNs) {
        while (true) {
            int count = inbox.receive();
            for (int i = 0; i < count; i++) {
                byte[] datagram = new byte[inbox.length(i)];
                inbox.buffer().getBytes(inbox.offset(i), datagram);
                audit.onOutput(datagram);
            }
            if (count < inbox.capacity()) {
                if (System.nanoTime() - endNs >= 0) {
                    return;
                }
                LockSupport.parkNanos(Math.min(setIntervalNs, endNs - System.nanoTime()));
            }
        }
    }
}
