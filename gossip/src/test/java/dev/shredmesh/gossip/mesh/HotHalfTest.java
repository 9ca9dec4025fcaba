package dev.shredmesh.gossip.mesh;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.time.Duration;
import java.util.stream.IntStream;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class HotHalfTest implements StreamOutput {
    private static final int ROUNDS = 20_000;

    private Results results;
    private int seat;

    @Test
    void sortingAndStreamingAShredAllocatesNothing() {
        Metrics metrics = new Metrics();
        StreamLimits limits = new StreamLimits(8, 100_000_000, 100_000_000, 64, Duration.ofSeconds(1));
        Inflow inflow = new Inflow(metrics);
        FanOut fanOut = new FanOut(limits, this, metrics, 0);
        Outflow outflow = new Outflow(inflow, fanOut, true, 1, metrics);
        inflow.open(new SessionYield(5, true, true));
        fanOut.seat(IntStream.range(0, 8)
                .mapToObj(i -> new Seat(i, SimulatedNetwork.address(i, 1), false, limits, 0))
                .toArray(Seat[]::new));
        UnsafeBuffer datagram = new UnsafeBuffer(new byte[Header.LENGTH + ShredView.DATA_LENGTH]);
        Header.write(datagram, 0, Kind.SHRED, 4, 5);
        datagram.putBytes(Header.LENGTH, SyntheticChain.of(1, 1).next().shreds().get(0));
        AdmittedShred admitted = new AdmittedShred().mark(false, true);
        admitted.shred().wrap(datagram, Header.LENGTH);
        var threads = (com.sun.management.ThreadMXBean) java.lang.management.ManagementFactory.getThreadMXBean();

        long bytes = 0;
        for (int round = -1000; round < ROUNDS; round++) {
            bytes = round == 0 ? threads.getCurrentThreadAllocatedBytes() : bytes;
            inflow.sort(datagram, 0, datagram.capacity(), admitted.arrival());
            outflow.onShred(admitted, 0);
            outflow.onDuplicate(admitted.shred(), admitted.arrival(), 0);
            outflow.flush();
        }

        assertThat((threads.getCurrentThreadAllocatedBytes() - bytes) / ROUNDS).isZero();
        assertThat(fanOut.forwarded.get()).isEqualTo(8L * (ROUNDS + 1000));
    }

    @Override
    public void reportTo(Results results) {
        this.results = results;
    }

    @Override
    public void to(Endpoint destination, int seat) {
        this.seat = seat;
    }

    @Override
    public void add(
            DirectBuffer header, int headerOffset, int headerLength, DirectBuffer shred, int offset, int length) {
        results.onSent(seat, 1);
    }

    @Override
    public void flush() {}
}
