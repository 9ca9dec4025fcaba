package dev.shredmesh.node.cli.capture;

import dev.shredmesh.forkgraph.batch.BlockOrder;
import dev.shredmesh.wire.key.Base58;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.DropReason;
import dev.shredmesh.wire.shred.ShredView;
import java.io.PrintWriter;
import java.io.Writer;

/** First signatures alone, one a line. Whatever may have cost a transaction is a warning. */
final class SignatureList implements Report {
    private final PrintWriter out;
    private final PrintWriter err;
    private final Metrics metrics = new Metrics();
    private final BlockOrder order = new BlockOrder(metrics);
    private final SlotRows slots = new SlotRows(new PrintWriter(Writer.nullWriter()));
    private final Drops drops = new Drops();

    SignatureList(PrintWriter out, PrintWriter err) {
        this.out = out;
        this.err = err;
    }

    @Override
    public void onShred(AdmittedShred admitted) {
        order.onShred(admitted);
        slots.add(admitted.shred(), admitted.isRebuilt());
    }

    @Override
    public void onDrop(ShredView shred, Arrival arrival, DropReason reason) {
        drops.add(reason);
    }

    @Override
    public void print() {
        order.forEachSignature(signature -> out.println(Base58.encode(signature)));
        drops.lines().forEach(drop -> err.println("warning: dropped " + drop));
        SlotRows.Totals totals = slots.finish();
        if (totals.wholeSlots() < totals.slots()) {
            err.println("warning: " + (totals.slots() - totals.wholeSlots()) + " of " + totals.slots()
                    + " slots are not whole in the capture; only their whole batches are listed");
        }
        long lost = metrics.value("sof_stream_dropped_batches_total");
        if (lost > 0) {
            err.println("warning: " + lost + " batches could not be read");
        }
    }
}
