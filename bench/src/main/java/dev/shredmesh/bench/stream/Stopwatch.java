package dev.shredmesh.bench.stream;

import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.plugin.Plugin;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;

/**
 * The plugin of {@link PluginDelayRun}. It reads the clock first, and then reports to the driver. All processes of a host
 * share that clock.
 */
public final class Stopwatch implements Plugin {
    static final String PORT_VARIABLE = "STOPWATCH_PORT";
    static final int REPORT_LENGTH = 28;

    private final ByteBuffer report = ByteBuffer.allocateDirect(REPORT_LENGTH);
    private final DatagramChannel channel;

    public Stopwatch() throws IOException {
        channel = DatagramChannel.open().connect(Rig.loopback(Integer.parseInt(System.getenv(PORT_VARIABLE))));
    }

    @Override
    public void onBatch(Batch batch) throws IOException {
        long nowNs = System.nanoTime();
        if (batch.transactionCount() > 0) {
            channel.write(report.clear()
                    .putLong(nowNs)
                    .putLong(batch.arrivalNs())
                    .putLong(batch.slot())
                    .putInt(batch.endIndex())
                    .flip());
        }
    }
}
