package dev.shredmesh.node.cli.demo;

import dev.shredmesh.wire.net.DatagramSink;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.shred.SignedSet;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.agrona.concurrent.UnsafeBuffer;

/** Sends each set over two bad links, in small bursts as Turbine would, beside a forger who gets in ahead of it. */
final class Leader {
    /** Of a set's 64. Up to 32 may go, and parity still rebuilds the rest. */
    private static final int LOST = 8;

    private static final int LOST_IN_AN_OUTAGE = 44;
    private static final int SETS_PER_OUTAGE = 5;
    private static final int REPEATS_PER_SET = 6;
    private static final int BURST = 4;

    private final Random random = new Random(1);
    private final DatagramSink sink;
    private final DatagramSink forger;
    private final InetSocketAddress edge;
    private final InetSocketAddress lossy;
    private long sets;

    Leader(DatagramSink sink, DatagramSink forger, InetSocketAddress edge, InetSocketAddress lossy) {
        this.sink = sink;
        this.forger = forger;
        this.edge = edge;
        this.lossy = lossy;
    }

    /** The bursts of one set, for the caller to pace. In an outage the lossy link loses more than parity covers. */
    List<Runnable> bursts(SignedSet set, boolean allowsOutage) {
        List<byte[]> toEdge = survivors(set, LOST);
        boolean isOutage = ++sets % SETS_PER_OUTAGE == 0 && allowsOutage;
        List<Runnable> bursts = new ArrayList<>();
        bursts.add(burst(forger, edge, List.of(altered(toEdge.get(0)))));
        for (int from = 0; from < toEdge.size(); from += BURST) {
            bursts.add(burst(sink, edge, toEdge.subList(from, from + BURST)));
        }
        bursts.add(burst(sink, edge, toEdge.subList(0, REPEATS_PER_SET)));
        bursts.add(burst(
                forger,
                edge,
                List.of(altered(toEdge.get(1)), Arrays.copyOf(toEdge.get(2), ShredView.DATA_LENGTH / 2))));
        bursts.add(burst(sink, lossy, survivors(set, isOutage ? LOST_IN_AN_OUTAGE : LOST)));
        return bursts;
    }

    private List<byte[]> survivors(SignedSet set, int lost) {
        List<byte[]> shreds = new ArrayList<>(set.shreds());
        Collections.shuffle(shreds, random);
        return shreds.subList(lost, shreds.size());
    }

    /** One bit of its payload is flipped, under the leader's real signature. */
    private byte[] altered(byte[] shred) {
        byte[] forgery = shred.clone();
        forgery[ShredView.CODE_HEADER_LENGTH + random.nextInt(ShredView.DATA_LENGTH / 2)] ^= 1;
        return forgery;
    }

    private static Runnable burst(DatagramSink from, InetSocketAddress to, List<byte[]> datagrams) {
        return () -> datagrams.forEach(datagram -> from.send(to, new UnsafeBuffer(datagram), 0, datagram.length));
    }
}
